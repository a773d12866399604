import pandas as pd
import pytest

import xlcva
from tests.books import REFERENCE, reference, total


def frames(name):
    tables = ("trades", "counterparties", "market")
    return [pd.read_csv(REFERENCE / name / f"{table}.csv") for table in tables]


def test_dataframes_and_a_dict_give_the_worksheet_functions_figures():
    trades, counterparties, market = frames("one_swap")
    trades["Start"] = pd.to_datetime(trades["Start"])
    settings = {"Valuation date": pd.Timestamp("2025-01-15"), "Own name": "Us", "Grid": "3M"}
    book = xlcva.Book(trades.set_index("Trade"), counterparties, market, settings)
    expected = total(xlcva.udfs.XCVA_CVA(*reference("one_swap")))["CVA"]
    assert book.cva().set_index("Counterparty").loc["Total", "CVA"] == expected


@pytest.mark.parametrize(
    "method", ["check", "npv", "cashflows", "exposure", "cva", "saccr", "bacva"]
)
def test_each_method_is_its_worksheet_function(method):
    frame = getattr(xlcva.read_book(REFERENCE / "one_swap"), method)()
    rows = getattr(xlcva.udfs, f"XCVA_{method.upper()}")(*reference("one_swap"))
    assert (list(frame.columns), len(frame)) == (rows[0], len(rows) - 1)


def test_blanks_are_missing_values_so_that_columns_stay_numeric():
    assert xlcva.sample_book().cashflows()["Amount"].dtype == float


def test_bad_input_raises_input_error():
    with pytest.raises(xlcva.InputError, match="Valuation date"):
        xlcva.Book(*frames("one_swap"), {"Own name": "Us"}).npv()

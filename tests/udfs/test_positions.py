"""Positions as people type them."""

import math

import pytest
from pytest import approx

from tests.books import table, total
from xlcva import udfs
from xlcva.udfs import InputError

ROW = {"Netting_set": "Set", "Direction": "Long", "Notional": 1000, "MtM": 0, "Maturity": 1}
DURATION = (1 - math.exp(-0.05)) / 0.05
SWAP = {"Asset_class": "Rates", "Hedging_set": "EUR", "Maturity": 5}


def positions(*rows):
    return table([{"Trade": f"T{n}", **ROW, **row} for n, row in enumerate(rows)])


def on(asset_class, entity, subclass, hedging_set=None):
    named = {"Entity": entity, "Subclass": subclass, "Hedging_set": hedging_set}
    return {"Asset_class": asset_class, **named}


@pytest.mark.parametrize(
    ("row", "factor"),
    [
        (on("Credit", "CDX.NA.IG 43", "Index"), 0.0038 * DURATION),
        (on("Credit", "iTraxx Crossover", "Index"), 0.0106 * DURATION),
        (on("Equity", "SX5E", "Index"), 0.20),
        (on("Commodity", None, "Electricity", "Energy"), 0.40),
        (on("Commodity", "German power", "Energy"), 0.40),
        (on("Commodity", "Brent", "Energy", "Energy"), 0.18),
        (on("Commodity", "Urals", "Crude oil"), 0.18),
        (on("Commodity", "Barley", None, "Agriculture"), 0.18),
    ],
)
def test_usual_spellings_find_their_supervisory_factor(row, factor):
    assert total(udfs.XCVA_SACCR_POSITIONS(positions(row)))["EAD"] == approx(1400 * factor)


@pytest.mark.parametrize(("metal", "factor"), [("Gold", 0.01), ("Silver", 0.07), ("Zinc", 0.10)])
def test_metals_typed_for_saccr_keep_their_own_cem_factors(metal, factor):
    found = udfs.XCVA_CEM_POSITIONS(positions(on("Commodity", metal, "Metals", "Metals")))
    assert total(found)["EAD"] == approx(1000 * factor)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (on("Credit", "Big basket", "Index"), "needs its grade"),
        (on("Commodity", "Electricity", "Oil/gas"), "has its own factor"),
        (on("Commodity", "Phelix", "Energy"), "Subclass: This is needed"),
        (on("Commodity", "Brent", "Energy", "Metals"), "belongs to Energy"),
        (SWAP | {"End": 0}, "leaves no period"),
    ],
)
def test_a_row_that_would_get_a_wrong_factor_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        udfs.XCVA_SACCR_POSITIONS(positions(row))


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([SWAP | {"Currency": "USD"}], "not read: 'Currency'"),
        ([SWAP | {"End": 2}], "well before Maturity"),
        ([on("Commodity", name, None) for name in ("WTI", "Brent")], "count as two types"),
    ],
)
def test_doubtful_input_is_noted_on_the_total_row(rows, warning):
    assert warning in total(udfs.XCVA_SACCR_POSITIONS(positions(*rows)))["Note"]
    assert not total(udfs.XCVA_SACCR_POSITIONS(positions(SWAP)))["Note"]

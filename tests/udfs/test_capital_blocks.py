"""The capital functions that take positions, exposures or sensitivities."""

import datetime as dt
import math

import pytest
from pytest import approx

from tests.books import column, records, table, total
from xlcva import udfs
from xlcva.udfs import InputError

SWAP = {
    "Asset_class": "Rates",
    "Hedging_set": "USD",
    "Direction": "Long",
    "Notional": 10_000,
    "MtM": 0,
    "End": 10,
}
SWAPTION = {
    **SWAP,
    "Start": 1,
    "End": 11,
    "Option": "Put",
    "Price": 0.06,
    "Strike": 0.05,
    "Expiry": 1,
}
CREDIT = {
    **SWAP,
    "Asset_class": "Credit",
    "Hedging_set": None,
    "Entity": "Firm A",
    "Subclass": "AA",
}
OIL = {**SWAP, "Asset_class": "Commodity", "Hedging_set": "Energy", "Entity": "Crude oil"}
BASEL_RATES = [
    {**SWAP, "MtM": 30},
    {**SWAP, "Direction": "Short", "MtM": -20, "End": 4},
    {**SWAPTION, "Hedging_set": "EUR", "Notional": 5000, "MtM": 50},
]
BASEL_CREDIT = [
    {**CREDIT, "Subclass": "Aa2", "MtM": 20, "End": 3},
    {**CREDIT, "Entity": "Firm B", "Subclass": "BBB-", "Direction": "Short", "MtM": -40, "End": 6},
    {**CREDIT, "Entity": "CDX.IG", "Subclass": "IG", "End": 5},
]
BASEL_COMMODITY = [
    {**OIL, "MtM": -50, "End": "9M"},
    {**OIL, "Entity": "CRUDE OIL", "Direction": "Short", "Notional": 20_000, "MtM": -30, "End": 2},
    {**OIL, "Hedging_set": "Metals", "Entity": "Silver", "MtM": 100, "End": 5},
]
BANK = {
    "Counterparty": "Bank",
    "EAD": 1400,
    "Effective_maturity": 5,
    "Rating": "A",
    "Sector": "Banks",
}
HEDGE = {"Hedge": "H", "Type": "Direct", "Counterparty": "bank", "Notional": 1000, "Maturity": "5Y"}
SPREAD = {
    "Risk_class": "Counterparty spread",
    "Measure": "Delta",
    "Bucket": "Financials",
    "Tenor": 0.5,
    "Name": "Bank",
    "Rating": "A",
    "CVA": 100,
}
ANNUITY = (1 - math.exp(-0.25)) / 0.05


def positions(*rows):
    return table([{"Trade": f"T{n}", "Netting_set": "Set", **row} for n, row in enumerate(rows, 1)])


@pytest.mark.parametrize(
    ("rows", "printed"),
    [
        (BASEL_RATES, 569),
        (BASEL_CREDIT, 381),
        (BASEL_COMMODITY, 5406),
        (BASEL_RATES + BASEL_CREDIT, 936),
    ],
)
def test_basels_examples_as_tables(rows, printed):
    assert total(udfs.XCVA_SACCR_POSITIONS(positions(*rows)))["EAD"] == approx(printed, abs=0.5)


def test_basels_margined_example_and_its_workings():
    terms = {
        "CSA": "Two-way",
        "MTA": 5,
        "Independent_amount": 150,
        "Collateral_held": 200,
        "Remargin_days": 5,
    }
    given = (
        positions(*BASEL_RATES, *BASEL_COMMODITY),
        table([{"Counterparty": "Bank", "Netting_set": "SET", **terms}]),
    )
    (summary, _) = records(udfs.XCVA_SACCR_POSITIONS(*given))
    assert (summary["Counterparty"], summary["EAD"]) == ("Bank", approx(1879, abs=0.5))
    steps = {
        row["Step"]: (row["Value"], row["Rule"])
        for row in records(udfs.XCVA_SACCR_POSITIONS(*given, "Steps"))
    }
    assert steps["MPoR days"][0] == 14
    assert steps["Margined: Multiplier"] == (approx(0.958, abs=5e-4), "CRE52.23")
    assert total(udfs.XCVA_SACCR_POSITIONS(*given, "Hedging sets"))["Add-on"] == approx(
        1401, abs=0.5
    )
    first = records(udfs.XCVA_SACCR_POSITIONS(*given, "Trades"))[0]
    assert first["Effective notional"] == approx(27_934, abs=0.5)


@pytest.mark.parametrize(
    ("method", "ead"), [("Simplified", 1.4 * (60 + 950)), ("Original exposure", 1.4 * (60 + 975))]
)
def test_the_eu_methods(method, ead):
    given = positions(*BASEL_RATES)
    assert total(udfs.XCVA_SACCR_POSITIONS(given, method=method))["EAD"] == approx(ead)
    assert column(udfs.XCVA_SACCR_POSITIONS(given, None, "Steps", method), "Value")[-1] == approx(
        ead
    )


def test_cem():
    given, gross = positions(*BASEL_RATES), 150 + 50 + 75
    assert total(udfs.XCVA_CEM_POSITIONS(given))["EAD"] == approx(60 + 0.85 * gross)
    cleared = udfs.XCVA_CEM_POSITIONS(given, None, "Steps", "Yes")
    assert column(cleared, "Value")[-1] == approx(60 + 0.7875 * gross)


def test_trades_outside_netting_do_not_offset():
    long, short = ({**SWAP, "Netting_set": "None", "Direction": way} for way in ("Long", "Short"))
    alone = total(udfs.XCVA_SACCR_POSITIONS(positions(SWAP)))["EAD"]
    assert column(udfs.XCVA_SACCR_POSITIONS(positions(long, short)), "EAD") == [
        alone,
        alone,
        2 * alone,
    ]


def test_two_counterparties_do_not_share_a_set_of_one_name():
    rows = ({**SWAP, "Counterparty": name} for name in "AB")
    assert column(udfs.XCVA_SACCR_POSITIONS(positions(*rows)), "Netting set") == [
        "A: Set",
        "B: Set",
        "Total",
    ]


def test_a_matured_position_is_left_out_and_named():
    rows = positions({**SWAP, "End": dt.date(2026, 1, 15)}, {**SWAP, "End": dt.date(2024, 1, 15)})
    (found, _) = records(udfs.XCVA_SACCR_POSITIONS(rows, valuation_date=dt.date(2025, 1, 15)))
    assert found["EAD"] == total(udfs.XCVA_SACCR_POSITIONS(positions({**SWAP, "End": 1})))["EAD"]
    assert found["Note"] == "Matured and left out: T2."


def test_the_shift_is_the_currencys():
    rows = positions(
        {**SWAPTION, "Price": -0.004}, SWAPTION, {**SWAPTION, "Hedging_set": "EUR", "Shift": 0.02}
    )
    assert column(udfs.XCVA_SACCR_POSITIONS(rows, view="Trades"), "Shift")[:3] == approx(
        [0.005, 0.005, 0.02]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{**SWAP, "Asset_class": "Bonds"}], "Asset class: .*Rates, FX, Credit, Equity, Commodity"),
        ([{**CREDIT, "Subclass": "Senior"}], "Subclass: .*AAA, AA, .*Investment grade index"),
        ([{**CREDIT, "Subclass": "NR"}], "Subclass: .*unrated"),
        ([CREDIT, {**CREDIT, "Subclass": "BB"}], r"row 3 \(T2\), Subclass: Row 2 has Firm A as AA"),
        ([{**OIL, "Entity": "Steam"}], "Subclass: .*Electricity, Oil and gas"),
        ([{**OIL, "Entity": "Copper"}], "Hedging set: Metals belongs to Metals"),
        ([{**SWAP, "Asset_class": "FX"}], "Hedging set: .*EURUSD"),
        ([SWAP, {**SWAP, "Trade": "t1"}], "Trade: Row 2 has this name"),
        ([{**SWAP, "Notional": -1}], "Notional"),
        ([{**SWAP, "End": dt.date(2030, 1, 1)}], "End: .*valuation date"),
        ([{**SWAP, "Start": 11}], "End: This is before the start"),
        ([{**SWAP, "End": -1, "MtM": 5}], "MtM: The trade has matured"),
        ([{**SWAP, "Strike": 0.03}], "Option: Strike is for options"),
        ([{**SWAP, "Netting_set": None}], "Counterparty"),
        ([{**SWAPTION, "Start": None}], "Start: An option needs"),
        ([{**SWAPTION, "Expiry": 0}], "Expiry"),
        ([{**SWAPTION, "Strike": 5}], "Strike: .*5%"),
        ([{**SWAPTION, "Price": -0.01, "Shift": 0}], "Shift: .*above 0"),
        ([{**SWAPTION, "Shift": 0.01}, {**SWAPTION, "Shift": 0.02}], "one shift"),
        ([{**CREDIT, "Attachment": 0.07, "Detachment": 0.03}], "Detachment"),
        ([{**SWAP, "Basis": "EURIBOR"}], "Basis: .*two risk factors"),
    ],
)
def test_bad_positions(rows, message):
    with pytest.raises(InputError, match=message):
        udfs.XCVA_SACCR_POSITIONS(positions(*rows))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (SWAP, "'Set' is not in Counterparties"),
        ({**SWAP, "Counterparty": "Bank"}, r"Bank's sets \(ISDA\)"),
    ],
)
def test_a_slip_cannot_lose_a_sets_collateral(row, message):
    with pytest.raises(InputError, match=message):
        udfs.XCVA_SACCR_POSITIONS(
            positions(row),
            table([{"Counterparty": "Bank", "Netting_set": "ISDA", "CSA": "Two-way"}]),
        )


def test_bacva_with_and_without_a_hedge():
    def capital(row=BANK, **options):
        return total(udfs.XCVA_BACVA_EAD(table([row]), **options))["Capital"]

    reduced = 0.65 * 50 * ANNUITY
    assert capital() == capital(hedges=table([HEDGE])[:1]) == approx(reduced)
    assert capital(hedges=table([HEDGE])) == approx(0.25 * reduced)
    assert capital({**BANK, "Method": "IMM"}, rules=2017) == approx(50 * 5)
    assert capital({**BANK, "Effective_maturity": 0.1}) == capital(
        {**BANK, "Effective_maturity": 1}
    )


def test_bacvas_workings_add_up():
    index = {**HEDGE, "Type": "Index", "Counterparty": None, "Rating": "BB", "Sector": "Technology"}

    def view(name):
        return udfs.XCVA_BACVA_EAD(table([BANK]), None, name, table([HEDGE, index]))

    assert total(view("Netting sets"))["SCVA"] == approx(50 * ANNUITY)
    hedges = total(view("Hedges"))
    assert (hedges["SNH"], hedges["IH"]) == approx((50 * ANNUITY, 0.7 * 55 * ANNUITY))
    steps = dict(row[:2] for row in view("Steps"))
    assert steps["K hedged"] == approx(hedges["IH"])
    assert steps["Capital"] == total(view("Summary"))["Capital"]


@pytest.mark.parametrize(
    ("exposures", "hedge", "message"),
    [
        ([{**BANK, "Sector": "Pirates"}], HEDGE, "Sector: .*Sovereigns, Local government"),
        ([{**BANK, "Rating": "Good"}], HEDGE, "Rating: .*AAA, AA, A"),
        ([{**BANK, "Rating": None}], HEDGE, r"Exposures row 2 \(Bank\), Rating: .*NR"),
        ([BANK, {**BANK, "Rating": "BB"}], HEDGE, "Rating: It is A elsewhere"),
        ([BANK], {**HEDGE, "Counterparty": "Bnak"}, "No exposure to 'Bnak'"),
        ([BANK], {**HEDGE, "Type": "Legally related"}, "Rating: This is needed"),
        ([BANK], {**HEDGE, "Rating": "BB"}, "A direct hedge has Bank's rating"),
        ([BANK], {**HEDGE, "Type": "Index"}, "whole portfolio"),
    ],
)
def test_bad_exposures_and_hedges(exposures, hedge, message):
    with pytest.raises(InputError, match=message):
        udfs.XCVA_BACVA_EAD(table(exposures), hedges=table([hedge]))


def test_the_charge_of_2011_needs_no_sector():
    found = udfs.XCVA_CHARGE_2011(table([{**BANK, "Sector": None}]), hedges=table([HEDGE]))
    assert total(found)["Capital"] == approx(2.33 * 0.008 * 400 * ANNUITY)


def test_imm_from_a_profile():
    found = dict(
        row[:2] for row in udfs.XCVA_IMM_PROFILE([0, "6M", 1, 3], [0, 10, 4, 5], alpha=1.2)
    )
    assert (found["EAD"], found["Effective maturity"]) == (12, 2)
    with pytest.raises(InputError, match="2 values for 3 times"):
        udfs.XCVA_IMM_PROFILE([0, 1, 2], [1, 2])


def test_parallel_cs01_of_a_flat_exposure():
    found = udfs.XCVA_REGULATORY_CS01([0, 1, 5], [1e6] * 3, 120)
    assert total(found)["CS01"] == approx(100 * 5 * math.exp(-0.012 * 5 / 0.6))


def test_sacva_from_a_table():
    rows = [
        SPREAD,
        {
            **SPREAD,
            "Bucket": 2,
            "Tenor": "6M",
            "Name": "BANK",
            "Rating": "IG",
            "CVA": None,
            "Hedge": 40,
        },
        {"Risk_class": "Commodity", "Measure": "Delta", "Bucket": 7, "CVA": -10},
        {"Risk_class": "IR", "Measure": "Delta", "Bucket": "nok", "Tenor": 10, "CVA": 1000},
    ]
    spread = 0.05 * math.hypot(60, 4)
    assert column(udfs.XCVA_SACVA_SENSITIVITIES(table(rows), "NOK"), "Capital") == approx(
        [7.4, spread, 2, 9.4 + spread]
    )
    assert column(udfs.XCVA_SACVA_SENSITIVITIES(table(rows), "NOK", "Buckets"), "K") == approx(
        [7.4, spread, 2]
    )
    assert column(
        udfs.XCVA_SACVA_SENSITIVITIES(table(rows), "NOK", "Factors"), "Weighted net"
    ) == approx([7.4, 3, -2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Risk_class": "Equity"}, "Risk class: .*Rates, FX, Counterparty spread, Commodity"),
        ({"Risk_class": "Reference credit spread"}, "Risk class"),
        ({"Measure": "Vega"}, "no vega"),
        ({"Tenor": "7Y"}, "6M, 1Y, 3Y, 5Y, 10Y"),
        ({"Rating": "BB"}, "Rating: Row 2 differs"),
        ({"CVA": None}, "This or Hedge"),
        ({"Bucket": "Index", "Name": "Europe 125"}, "no bucket for indices"),
        ({"Risk_class": "FX", "Bucket": "EUR"}, "reporting currency"),
        ({"Risk_class": "Rates", "Bucket": "USD", "Tenor": None}, "USD delta needs"),
    ],
)
def test_bad_sensitivities_are_refused_not_dropped(changes, message):
    with pytest.raises(InputError, match=message):
        udfs.XCVA_SACVA_SENSITIVITIES(
            table([SPREAD, {**SPREAD, **changes}]), "EUR", None, "Basel 2017"
        )


def test_parameters_follow_the_edition_and_mark_the_unverified():
    def shown(rules):
        return {
            row["Parameter"]: (row["Value"], row["Note"])
            for row in records(udfs.XCVA_CAPITAL_PARAMETERS(None, rules))
        }

    assert shown("Basel 2020")["FX delta weight"] == (0.11, "")
    assert shown("Basel 2017")["FX delta weight"] == (0.21, "Unverified")
    assert shown("Basel 2017")["Discount scalar"] == (1, "")

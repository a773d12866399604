"""The template's sheets for decisions. Longer jobs are left to the ribbon's buttons."""

import datetime as dt

from xlcva.book.cells.grid import Grid
from xlcva.book.decisions import value_at_risk
from xlcva.book.decisions.proposals import PROPOSED
from xlcva.book.decisions.shock_table import SHOCKS
from xlcva.sheets.book.inputs import write_table
from xlcva.sheets.book.results import CVA_VAR, FORMATS, WHAT_IF
from xlcva.sheets.kit import Expr, Ref, Style, Workbook, fn, percent
from xlcva.sheets.kit.listings import live_table

_PROPOSED: Grid = [
    [
        *("Trade", "Type", "Direction", "Currency"),
        *("Notional", "Start", "Maturity", "Rate", "Index"),
    ],
    ["NEW-1", "Swap", "Pay", "EUR", 25e6, dt.date(2026, 11, 2), "10Y", 0.0295, "EURIBOR 6M"],
]
_SHOCKS: Grid = [
    ["Scenario", "Risk", "Name", "Tenor", "Shift", "Change"],
    ["Rates up", "Rates", None, None, "100bp", None],
    ["Rates down", "Rates", None, None, "-100bp", None],
    ["Steeper", "Rates", "EUR", "1Y", "-50bp", None],
    ["Steeper", "Rates", "EUR", "10Y", "50bp", None],
    ["Euro falls", "FX", "EUR", None, None, -0.15],
    ["Crisis", "Credit", None, None, None, 1.0],
    ["Crisis", "Rates", None, None, "-75bp", None],
    ["Crisis", "Volatility", None, None, None, 0.5],
    ["Crisis", "Commodities", None, None, None, -0.3],
]
_SPREAD_VOLATILITY, _SPREAD_CORRELATION = 0.6, 0.5


def write_decisions(book: Workbook, inputs: list[Ref], largest: Expr) -> None:
    """`largest` is the name of the counterparty with the largest CVA."""
    proposed = write_table(book.sheet(PROPOSED.name), PROPOSED, _PROPOSED)
    sheet = book.sheet(WHAT_IF.name, WHAT_IF.title, WHAT_IF.note)
    note = "The trades are on the Proposed sheet. Type another name, or clear it to try them all."
    sheet.put(sheet.row, 0, "Candidate")
    candidate = sheet.put(sheet.row, 1, largest, style=Style.INPUT)
    sheet.put(sheet.row, 2, note, style=Style.NOTE, align="indent")
    sheet.widths[0] = sheet.widths[1] = 24
    sheet.row += 2
    live_table(sheet, fn.XCVA("WHATIF", *inputs, proposed, candidate), FORMATS, room=100)

    sheet = book.sheet(CVA_VAR.name, CVA_VAR.title, CVA_VAR.note)
    sheet.widths[0] = 24
    share, sample = percent(0), "Illustrative. Replace it with your own estimate."
    volatility = sheet.input("Spread volatility", _SPREAD_VOLATILITY, share, note=sample)
    correlation = sheet.input("Correlation", _SPREAD_CORRELATION, share, note=sample)
    horizon = sheet.input("Business days", value_at_risk.HORIZON)
    confidence = sheet.input("Confidence", value_at_risk.CONFIDENCE, percent(1))
    sheet.gap()
    content = fn.XCVA("CVA_VAR", *inputs, volatility, None, correlation, horizon, confidence)
    live_table(sheet, content, FORMATS, room=300)

    write_table(book.sheet(SHOCKS.name), SHOCKS, _SHOCKS)
    for schema in (PROPOSED, SHOCKS):  # yellow is kept for the four tables of the book
        next(sheet for sheet in book.sheets if sheet.name == schema.name).tab_colour = ""

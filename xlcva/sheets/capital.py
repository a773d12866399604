"""The template for regulatory capital on positions that were valued elsewhere."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from xlcva.book.capital.arguments import SACCR_METHODS
from xlcva.book.capital.hedge_table import HEDGES
from xlcva.book.capital.position_table import POSITIONS
from xlcva.book.capital.sensitivity_table import SENSITIVITIES
from xlcva.book.cells.table import Schema
from xlcva.book.result import TOTAL
from xlcva.book.tables.counterparties import COUNTERPARTIES
from xlcva.core.capital.cva_parameters import Relation
from xlcva.core.capital.positions import AssetClass, Clearing
from xlcva.core.capital.ratings import Sector
from xlcva.core.capital.risk_factors import Measure, RiskClass
from xlcva.core.capital.rules import Rules
from xlcva.core.exposure.collateral import Posting
from xlcva.sheets.kit import (
    AMOUNT,
    GENERAL,
    Chart,
    Expr,
    Ref,
    Sheet,
    Style,
    Workbook,
    decimals,
    fn,
    percent,
)
from xlcva.sheets.kit.styles import TOTAL_ROW

_SHADED_ROWS = 25
_LAST_ROW_READ = 2000
_FORMATTED_ROWS = 500
_SACVA_SUMMARY_ROWS = 10
_YES_OR_NO = ("Yes", "No")
_CHOICES: dict[str, Sequence[str]] = {
    "Asset class": list(AssetClass),
    "Direction": ("Long", "Short"),
    "Option": ("Call", "Put"),
    **dict.fromkeys(("Premium paid", "Volatility trade", "Illiquid"), _YES_OR_NO),
    "Sector": list(Sector),
    "CSA": list(Posting),
    "Clearing": list(Clearing),
    "Type": list(Relation),
    "Risk class": list(RiskClass),
    "Measure": list(Measure),
}
_INPUT_FORMATS = {
    **dict.fromkeys(("Notional", "MtM", "CVA", "Hedge", "Threshold", "MTA"), AMOUNT),
    **dict.fromkeys(("Independent amount", "Collateral held"), AMOUNT),
    **dict.fromkeys(("Attachment", "Detachment"), percent(0)),
}
_RESULT_FORMATS = {
    **dict.fromkeys(("Start", "End", "Maturity", "Expiry", "Effective maturity"), decimals(2)),
    **dict.fromkeys(("Multiplier", "Supervisory duration", "Delta", "Shift"), decimals(4)),
    **dict.fromkeys(("Maturity factor", "Discount factor", "Price", "Strike"), decimals(4)),
    **dict.fromkeys(("Supervisory factor", "Correlation", "Risk weight"), percent(2)),
    "Value": "[>=1000]#,##0;[<=-1000]-#,##0;General",
}

_EXPOSURE_SHEETS = (
    ("Summary", "EAD", "Exposure at default", "EAD = 1.4 x (RC + Multiplier x Add-on)."),
    ("Steps", "EAD steps", "Each netting set, step by step", "Rule gives the paragraph."),
    (
        "Hedging sets",
        "Hedging sets",
        "Add-ons by hedging set",
        "Each All row combines those above it. Original exposure has no such sets.",
    ),
    (
        "Trades",
        "Trade steps",
        "Each trade's effective notional",
        "Effective notional = Adjusted notional x Delta x Maturity factor.",
    ),
)

_ALDER, _BIRCH, _ELM = "Alder Bank", "Birch Capital", "Elm Logistics"
_POSITIONS: list[tuple[Sequence[Any], Mapping[str, Any]]] = [
    (("IRS-1", _ALDER, "Rates", "EUR", None, None, "Long", 40e6, 610e3, 7.5), {}),
    (
        ("IRS-2", _ALDER, "Rates", "EUR", None, None, "Short", 25e6, -180e3, 3.75),
        {},
    ),
    (
        ("SWO-3", _ALDER, "Rates", "EUR", None, None, "Long", 10e6, 240e3, 11),
        {"Start": 1, "End": 11, "Option": "Put", "Price": 0.03, "Strike": 0.028, "Expiry": 1},
    ),
    (
        ("BAS-4", _ALDER, "Rates", "EUR", None, None, "Long", 30e6, 12e3, 4),
        {"Basis": "EURIBOR 3M / EURIBOR 6M"},
    ),
    (("FXF-5", _ALDER, "FX", "EURUSD", None, None, "Short", 8e6, -95e3, 0.5), {}),
    (("IRS-6", _BIRCH, "Rates", "USD", None, None, "Short", 60e6, 1.45e6, 8), {}),
    (("CDS-7", _BIRCH, "Credit", None, "Fir Motors", "BBB", "Long", 10e6, -40e3, 5), {}),
    (
        ("CDO-8", _BIRCH, "Credit", None, "Europe 125", "IG index", "Long", 5e6, 65e3, 5),
        {"Attachment": 0.03, "Detachment": 0.06},
    ),
    (
        ("EQO-9", _BIRCH, "Equity", None, "Europe 50", "Index", "Long", 4e6, 310e3, 1.5),
        {"Option": "Call", "Price": 5200, "Strike": 5400, "Expiry": 1.5},
    ),
    (("IRS-10", _ELM, "Rates", "EUR", None, None, "Short", 15e6, 220e3, 6), {}),
    (("COM-11", _ELM, "Commodity", "Energy", "Gasoil", "Oil and gas", "Short", 3e6, 85e3, 2), {}),
    (("COM-12", _ELM, "Commodity", "Energy", "Power", "Electricity", "Short", 1e6, -30e3, 1), {}),
]
_LEADING = (
    *("Trade", "Netting set", "Asset class", "Hedging set", "Entity", "Subclass", "Direction"),
    *("Notional", "MtM", "Maturity"),
)
_COUNTERPARTY_COLUMNS = (
    *("Counterparty", "Rating", "Sector", "Netting set", "CSA", "Threshold", "MTA"),
    *("Independent amount", "Collateral held", "Remargin days", "MPoR days", "Illiquid"),
    *("Disputes", "Clearing"),
)
_COUNTERPARTIES = [
    (_ALDER, "A+", "Financials", None, "None"),
    (_BIRCH, "Baa1", "Financials", None, "Two-way", 250e3, 50e3, 0, 1.5e6, 1, 10),
    (_ELM, "BB+", "Consumer", None, "None"),
]
_HEDGES = [
    ("CDS-A", "Direct", _ALDER, None, None, 1e6, 5),
    ("IDX-B", "Index", None, "BBB", "Financials", 0.5e6, 5),
]
_SENSITIVITIES = [
    ("Rates", "Delta", "EUR", "5Y", None, None, None, -1.1e6),
    ("Rates", "Delta", "EUR", "10Y", None, None, None, 3.4e6, 1.5e6),
    ("Rates", "Vega", "EUR", None, None, None, None, 48e3),
    ("FX", "Delta", "USD", None, None, None, None, 90e3),
    ("Counterparty spread", "Delta", "Financials", "5Y", _ALDER, None, "A+", 6.2e6, 4.5e6),
    ("Counterparty spread", "Delta", "Consumer", "5Y", _ELM, None, "BB+", 1.9e6),
    ("Commodity", "Delta", "Liquid fuels", None, None, None, None, -25e3),
]


def build() -> Workbook:
    book = Workbook("Regulatory capital")
    front = book.sheet(
        "Summary",
        "Counterparty credit risk and CVA capital",
        "Type over the blue cells here and on the next three sheets. The figures are illustrative.",
    )
    answers_row = front.row
    front.row += 6
    front.heading("Settings")
    today = front.input("Valuation date", dt.date(2026, 9, 30), name="valuation_date")
    currency = front.input("Reporting currency", "EUR", name="currency")
    method = front.input("Exposure method", "SA-CCR", name="method", choices=SACCR_METHODS.options)
    rules = front.input("CVA rules", Rules.BASEL_2020.value, name="rules", choices=list(Rules))

    portfolio, hedges = _inputs(book)
    _exposure_sheets(book, portfolio, method, today)
    # Called afresh, not read from its sheet, where a spreadsheet without spills may cut it short.
    exposures = fn.XCVA("SACCR_POSITIONS", *portfolio, "Summary", method, today)
    steps = _bacva_sheets(book, exposures, portfolio[1], hedges, rules, today)
    _sacva_sheets(book, currency, rules)
    sheet = book.sheet("Parameters", "Supervisory parameters", "As the functions use them.")
    _growing(sheet, fn.XCVA("CAPITAL_PARAMETERS", rules=rules))

    front.heading("The methods side by side, without hedges")
    methods = front.result(fn.XCVA("CAPITAL_POSITIONS", *portfolio, valuation_date=today), AMOUNT)
    front.charts(
        *(
            Chart(
                "column",
                title,
                methods["Method"],
                {name: methods[name]},
                "Exposure method",
                "Reporting currency",
                y_format=AMOUNT,
                width=460,
            )
            for title, name in (
                ("Exposure at default", "EAD"),
                ("BA-CVA capital, rules of 2020", "BA-CVA 2020"),
            )
        )
    )
    front.row = answers_row
    front.heading("Result")
    at = list(exposures.values[0]).index("EAD") + 1
    total = fn.INDEX(exposures, fn.ROWS(exposures), at)
    front.figure("Exposure at default", total, AMOUNT)
    front.figure("BA-CVA capital", steps["Capital", "Value"], AMOUNT, note="After hedges")
    front.figure("BA-CVA risk-weighted assets", steps["RWA", "Value"], AMOUNT)
    front.text(_unread_rows(book), Style.ALERT)
    front.finishes.append(lambda _, target: target.fit_to_pages(1, 1))
    front.widths |= {0: 30, 1: 23, **dict.fromkeys((2, 3, 4), 16), 5: 36}
    return book


def _inputs(book: Workbook) -> tuple[tuple[Ref, Ref], Ref]:
    """The positions with their counterparties, and the hedges."""
    others = [column.name for column in POSITIONS.columns if column.name not in _LEADING]
    rows = [[*leading, *map(terms.get, others)] for leading, terms in _POSITIONS]
    note = (
        "Long is a payer swap, bought protection or a bought option. Times are dates or years. "
        "Select a header for its help."
    )
    positions = _input_sheet(book, POSITIONS, note, rows, (*_LEADING, *others))
    note = "A row for each netting set. Collateral held is after haircuts, and negative if posted."
    counterparties = _input_sheet(
        book, COUNTERPARTIES, note, _COUNTERPARTIES, _COUNTERPARTY_COLUMNS
    )
    note = "Credit protection bought against CVA. Clear the rows for the reduced BA-CVA."
    return (positions, counterparties), _input_sheet(book, HEDGES, note, _HEDGES)


def _unread_rows(book: Workbook) -> Expr:
    """A warning, if an input table runs on below its named range."""
    counts = []
    for sheet in book.sheets:
        if (table := book.names.get(sheet.name)) is not None:
            counts.append(fn.COUNT(sheet.range(table.row + table.height, 0, 100, table.width)))
    warning = (
        "An input table runs past its named range. Insert rows higher up, and move the rest in."
    )
    return fn.IF(fn.SUM(*counts) > 0, warning, "")


def _exposure_sheets(book: Workbook, portfolio: tuple[Ref, Ref], method: Ref, today: Ref) -> None:
    for view, name, title, note in _EXPOSURE_SHEETS:
        sheet = book.sheet(name, title, note)
        _growing(sheet, fn.XCVA("SACCR_POSITIONS", *portfolio, view, method, today))


def _bacva_sheets(
    book: Workbook, exposures: Expr, counterparties: Ref, hedges: Ref, rules: Ref, today: Ref
) -> Ref:
    def view(name: str) -> Expr:
        return fn.XCVA("BACVA_EAD", exposures, counterparties, name, hedges, rules, today)

    sheet = book.sheet(
        "BA-CVA", "CVA capital, basic approach", "On the exposures of the EAD sheet."
    )
    steps = sheet.result(view("Steps"), _RESULT_FORMATS)
    _growing(sheet, view("Summary"))
    note = "SCVA = Risk weight x Effective maturity x EAD x Discount factor / 1.4."
    _growing(
        book.sheet("SCVA steps", "Stand-alone CVA capital by netting set", note),
        view("Netting sets"),
    )
    note = "An index hedge's risk weight includes the factor of 0.7."
    _growing(book.sheet("Hedge steps", "What each hedge counts for", note), view("Hedges"))
    return steps


def _sacva_sheets(book: Workbook, currency: Ref, rules: Ref) -> None:
    note = "For SA-CVA: each change in value divided by its bump. A good hedge has the CVA's sign."
    sensitivities = _input_sheet(book, SENSITIVITIES, note, _SENSITIVITIES)
    sheet = book.sheet(
        "SA-CVA", "CVA capital, standardised approach", "From the Sensitivities sheet alone."
    )
    summary = fn.XCVA("SACVA_SENSITIVITIES", sensitivities, currency, "Summary", rules)
    top = sheet.row
    _growing(sheet, summary, _SACVA_SUMMARY_ROWS - 1)
    sheet.row = top + _SACVA_SUMMARY_ROWS
    _growing(sheet, fn.XCVA("SACVA_SENSITIVITIES", sensitivities, currency, "Factors", rules))


def _input_sheet(
    book: Workbook,
    schema: Schema,
    note: str,
    rows: Sequence[Sequence[Any]],
    headers: Sequence[str] = (),
) -> Ref:
    headers = headers or [column.name for column in schema.columns]
    sheet = book.sheet(schema.name, schema.name, note)
    padded = [
        [*row, *[None] * (len(headers) - len(row))]
        for row in [*rows, *[()] * (_SHADED_ROWS - len(rows))]
    ]
    formats = {header: _INPUT_FORMATS.get(header, GENERAL) for header in headers}
    top = sheet.input_table(headers, padded, formats).row
    table = sheet.named(sheet.range(top, 0, _LAST_ROW_READ - top, len(headers)), schema.name)
    sheet.frozen = (table.row + 1, 1)
    helps = {column.name: column.help for column in schema.columns}

    def finish(_: Any, target: Any) -> None:
        for header in headers:
            cells = table[header]
            tip = {"validate": "any", "input_title": header, "input_message": helps[header]}
            target.data_validation(table.row, cells.column, table.row, cells.column, tip)
            if header in _CHOICES:
                rule = {"validate": "list", "source": list(_CHOICES[header]), "show_error": False}
                target.data_validation(*cells.corners, rule)

    sheet.finishes.append(finish)
    return table


def _growing(sheet: Sheet, formula: Expr, rows: int = _FORMATTED_ROWS) -> None:
    """A result whose formats are ready for more rows, and whose Total is bold wherever it falls."""
    formats = {name: _RESULT_FORMATS.get(name, AMOUNT) for name in formula.values[0]}
    table = sheet.result(formula, formats)
    for column in range(table.width):
        model = sheet.cells[table.row + 1, column]._replace(value=None, style=Style.BODY)
        for row in range(table.row + 1, table.row + rows):
            cell = sheet.cells.get((row, column), model)
            sheet.cells[row, column] = cell._replace(style=Style.BODY)
    area = sheet.range(table.row, 0, rows, table.width)
    is_total = f'={xl_rowcol_to_cell(table.row, 0, col_abs=True)}="{TOTAL}"'
    sheet.finishes.append(
        lambda workbook, target: target.conditional_format(
            *area.corners,
            {"type": "formula", "criteria": is_total, "format": workbook.add_format(TOTAL_ROW)},
        )
    )
    if "Note" in table.headers:
        sheet.widths[table.headers.index("Note")] = 32

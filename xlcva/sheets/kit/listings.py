"""Tables that have a sheet to themselves: long ones of plain values, and live ones that grow."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from xlcva.book.result import TOTAL
from xlcva.sheets.kit import fn
from xlcva.sheets.kit.expressions import Expr, Ref
from xlcva.sheets.kit.sheet import Sheet
from xlcva.sheets.kit.styles import (
    DATE,
    FONT,
    LOOKS,
    NARROWEST,
    QUIET,
    TOTAL_ROW,
    WIDEST,
    Style,
    format_for,
    shown_width,
)
from xlcva.sheets.kit.writing import LAST_ROW, write_value

REACH = 20_000
"""How many rows of a live table the formulas that read it cover."""
_ROWS_MEASURED = 300
_PROSE = 110
_WHOLE = "All "


@dataclass(frozen=True)
class _Column:
    number_format: str
    align: str
    width: float

    def look(self, style: Style = Style.BODY) -> dict[str, Any]:
        look = {**FONT, **LOOKS[style], "num_format": self.number_format}
        if self.align == "indent":
            look |= {"align": "left", "indent": 1}
        return look | {"text_wrap": self.width >= WIDEST}


def _column(header: Any, cells: Sequence[Any], number_format: str | None, first: bool) -> _Column:
    if number_format is None and any(isinstance(cell, dt.date) for cell in cells):
        number_format = DATE
    is_text = all(isinstance(cell, str | None) for cell in cells) and number_format is None
    number_format = number_format or format_for(cells)
    words = str(header or "").split()
    needed = max(
        [len(" ".join(words)) // 2 + 1, *map(len, words)]
        + [shown_width(cell, number_format) for cell in cells]
    )
    align = "right" if not is_text else "left" if first else "indent"
    return _Column(number_format, align, min(max(needed + 3, NARROWEST), WIDEST))


def _columns(rows: Sequence[Sequence[Any]], formats: Mapping[str, str]) -> list[_Column]:
    measured = [*rows[1 :: 1 + len(rows) // _ROWS_MEASURED], *rows[1:][-1:]]
    return [
        _column(header, [row[at] for row in measured], formats.get(header), first=at == 0)
        for at, header in enumerate(rows[0])
    ]


def _keep_header_in_view(sheet: Sheet) -> None:
    header = sheet.row
    sheet.frozen = (header + 1, 1)
    sheet.finishes.append(lambda _, target: target.repeat_rows(header))


def listing(
    sheet: Sheet,
    rows: Sequence[Sequence[Any]],
    formats: Mapping[str, str],
    cell_format: Callable[[int, Any], str] | None = None,
) -> None:
    """A header row and any number of rows of values, written straight to the file.

    `cell_format` gives a number's format from its column's position and its value, for columns
    that mix kinds of number.
    """
    top, columns = sheet.row, _columns(rows, formats)
    if top + len(rows) - 1 > LAST_ROW:
        raise ValueError(f"{sheet.name} cannot hold {len(rows):,} rows.")
    for at, column in enumerate(columns):
        sheet.put(top, at, rows[0][at], style=Style.HEADER, align=column.align)
        sheet.widths.setdefault(at, column.width)

    def finish(workbook: Any, target: Any) -> None:
        @cache
        def look(at: int, is_total: bool, number_format: str) -> Any:
            column = replace(columns[at], number_format=number_format)
            return workbook.add_format(column.look(Style.TOTAL if is_total else Style.BODY))

        for number, row in enumerate(rows[1:], start=top + 1):
            is_total = row[0] == TOTAL
            for at, value in enumerate(row):
                if value is None and not is_total:
                    continue
                shown = cell_format(at, value) if cell_format else columns[at].number_format
                write_value(target, number, at, value, look(at, is_total, shown))

    sheet.finishes.append(finish)
    _keep_header_in_view(sheet)
    sheet.row += len(rows) + 1


@dataclass(frozen=True)
class LiveTable:
    cells: Ref
    """With the header, and the blank rows that are kept for more."""
    state: Ref
    """A line that says whether every row is shown, or what is wrong."""

    def column(self, header: str) -> Ref:
        """The cells under a header, as far down as Excel may spill."""
        return self.cells[header].reaching(REACH)

    @property
    def is_whole(self) -> Expr:
        return fn.LEFT(self.state, len(_WHOLE)).eq(_WHOLE)

    def total(self, header: str) -> Expr:
        return fn.INDEX(self.column(header), self.total_row)

    @property
    def total_row(self) -> Expr:
        """Counted from the first row under the header."""
        return fn.MATCH(TOTAL, self.column(self.cells.headers[0]), 0)


def live_table(sheet: Sheet, content: Expr, formats: Mapping[str, str], room: int) -> LiveTable:
    """A function's table, which spills in Excel and has `room` rows where nothing spills."""
    state_row, columns = sheet.row, _columns(content.values.tolist(), formats)
    sheet.row += 1
    cells = sheet.put(sheet.row, 0, fn.XCVA("PAD", content, room + 1))
    for at, column in enumerate(columns):
        sheet.widths.setdefault(at, _PROSE if column.width >= WIDEST else column.width + 2)
        sheet.column_looks[at] = column.look()
        for row in range(cells.row, cells.row + cells.height):
            style = Style.HEADER if row == cells.row else Style.COLUMN
            sheet.cells[row, at] = sheet.cells[row, at]._replace(style=style, align=column.align)

    if any(column.width >= WIDEST for column in columns):  # rows do not grow to fit a formula
        sheet.heights |= dict.fromkeys(range(cells.row + 1, cells.row + cells.height), 2)

    first, needed = cells[0, 0], fn.ROWS(content) - 1
    shown = fn.COUNTA(cells[1:, 0].reaching(LAST_ROW - cells.row))
    cut_off = (
        "Only " & shown & " of " & needed & " rows fit. Enter the array formula below over more "
        "rows, and raise its last number to match."
    )
    whole = _WHOLE & needed & " rows are shown."
    state = fn.IF(fn.ISERROR(first), fn.XCVA("WHY", first), fn.IF(needed > shown, cut_off, whole))
    table = LiveTable(cells, sheet.put(state_row, 0, state, style=Style.ALERT))
    sheet.restyle(table.state, table.is_whole, QUIET)
    first_of_row = Expr(xl_rowcol_to_cell(cells.row, 0, col_abs=True), first.values)
    sheet.restyle(cells, first_of_row.eq(TOTAL), TOTAL_ROW, last_row=LAST_ROW)
    _keep_header_in_view(sheet)
    sheet.row += cells.height + 1
    return table

"""Page breaks that keep each chart whole."""

from collections.abc import Mapping

from xlcva.sheets.kit.charts import ROWS
from xlcva.sheets.kit.sheet import Sheet
from xlcva.sheets.kit.styles import Style

LINE_POINTS = 15
_LANDSCAPE, _PORTRAIT = (770, 508), (523, 755)
"""The width and height inside the margins of A4, in points."""
_FILLED = 0.92
"""Fonts and printers differ, so a page is broken before the spreadsheet would break it."""


def page_breaks(
    sheet: Sheet, widths: Mapping[int, float], heights: Mapping[int, float]
) -> list[int]:
    """The rows that start a page, down to the last chart, when the sheet prints one page wide."""
    if sheet.one_page or not sheet.placed_charts:
        return []
    pixels = max(
        sum(7 * width + 5 for width in widths.values()),
        *(offset + chart.width for _, _, offset, chart in sheet.placed_charts),
    )
    across, down = _PORTRAIT if sheet.portrait else _LANDSCAPE
    lines_a_page = _FILLED * down * max(1, 0.75 * pixels / across) / LINE_POINTS
    tops = {row for row, *_ in sheet.placed_charts}
    headings = {row for (row, _), cell in sheet.cells.items() if cell.style is Style.HEADING} - tops
    breaks, used, row = [], 0.0, 0
    while row <= max(tops):
        rows = int(row in headings)  # a heading stays with what follows it
        rows += ROWS if row + rows in tops else 1
        lines = sum(heights.get(at, 1) for at in range(row, row + rows))
        if used and used + lines > lines_a_page:
            breaks.append(row)
            used = 0
        used, row = used + lines, row + rows
    return breaks

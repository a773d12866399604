"""The house style: number formats, colours and the look of each kind of cell."""

import datetime as dt
from collections.abc import Iterable
from enum import Enum, auto
from typing import Any

AMOUNT = "#,##0"
DATE = "yyyy-mm-dd"
GENERAL = "General"


def decimals(places: int) -> str:
    return f"#,##0.{'0' * places}" if places else AMOUNT


def percent(places: int = 2) -> str:
    return f"0.{'0' * places}%" if places else "0%"


def format_for(cells: Iterable[Any]) -> str:
    """A number format that suits the cells, for when none is given."""
    values = list(cells)
    numbers = [c for c in values if isinstance(c, int | float) and not isinstance(c, bool)]
    if not numbers:
        return GENERAL
    largest = max(map(abs, numbers))
    if all(float(number).is_integer() for number in numbers) or largest >= 10_000:
        return AMOUNT
    return decimals(2 if largest >= 100 else 4 if largest >= 0.1 else 6)


def shown_width(value: Any, number_format: str) -> int:
    """About how many characters the cell takes on screen."""
    if value is None:
        return 0
    if isinstance(value, dt.date) or number_format == DATE:
        return 10
    if isinstance(value, bool) or not isinstance(value, int | float):
        return len(str(value))
    if number_format == GENERAL:
        return len(f"{value:.8g}")
    scaled = value * 100 if "%" in number_format else value
    return len(f"{scaled:,.0f}") + len(number_format.partition(".")[2]) + 1


NARROWEST, WIDEST = 11, 62
"""A column's width in characters. Longer text wraps."""

NAVY, BLUE, GREY, RULE = "#1F3864", "#0000FF", "#595959", "#D9D9D9"
SERIES_COLOURS = (NAVY, "#C55A11", "#2E9C8F", "#7F7F7F", "#BF9000", "#7030A0", "#5B9BD5", "#A61C3C")
GOOD = {"font_color": "#1E6B34", "bg_color": "#E2F0D9"}
DOUBTFUL = {"font_color": "#7F6000", "bg_color": "#FFF2CC"}
BAD = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
TOTAL_ROW = {"bold": True, "top": 1}
QUIET = {"font_color": GREY}
"""Turns an alert into a note."""
FONT = {"font_name": "Calibri", "font_size": 11}


class Style(Enum):
    TITLE = auto()
    HEADING = auto()
    NOTE = auto()
    TEXT = auto()
    HEADER = auto()
    BODY = auto()
    INPUT = auto()
    TOTAL = auto()
    ALERT = auto()
    HEADLINE = auto()
    CAPTION = auto()
    COLUMN = auto()
    """The look of the cell's column, which cells that Excel spills into have too."""


LOOKS: dict[Style, dict[str, Any]] = {
    Style.TITLE: {"bold": True, "font_size": 16, "font_color": NAVY},
    Style.HEADING: {"bold": True, "font_size": 12, "font_color": NAVY},
    Style.NOTE: {"font_color": GREY},
    Style.TEXT: {},
    Style.HEADER: {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    Style.BODY: {"valign": "top"},
    Style.INPUT: {
        "font_color": BLUE,
        "bg_color": "#FFFBE6",
        "border": 1,
        "border_color": RULE,
        "valign": "top",
    },
    Style.TOTAL: {**TOTAL_ROW, "valign": "top"},
    Style.ALERT: {"font_color": "#C00000"},
    Style.HEADLINE: {"bold": True, "font_size": 16, "font_color": NAVY, "bg_color": "#EEF2F8"},
    Style.CAPTION: {"font_size": 9, "font_color": GREY, "bg_color": "#EEF2F8"},
}
ALIGNMENTS: dict[str, dict[str, Any]] = {
    "": {},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "indent": {"align": "left", "indent": 1},
}
RUNNING_TEXT = frozenset({Style.TITLE, Style.HEADING, Style.NOTE, Style.TEXT, Style.ALERT})
"""These run on over the empty cells to their right, and so do not widen their column."""

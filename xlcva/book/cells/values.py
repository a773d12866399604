"""Parsers: each turns one cell that is not blank into a value, or says what to type instead."""

import datetime as dt
import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Generic, TypeVar

from xlcva.book.cells.grid import Cell, ErrorCell
from xlcva.core.dates.days import EARLIEST_YEAR, LATEST_YEAR, Period, Tenor, to_date, to_day

T = TypeVar("T")
E = TypeVar("E", bound=Enum)


class BadCell(ValueError):
    """A cell that cannot be read. The message says why and how to mend it."""


@dataclass(frozen=True)
class Locale:
    """How text dates and numbers are written. None leaves it to the cells themselves."""

    day_first: bool | None = None
    decimal_comma: bool | None = None


@dataclass(frozen=True)
class Context:
    """What the column and the row say about how to read a cell."""

    unit: str = ""
    """Per cent or basis points ("%", "bp"), from the header or a Unit column."""
    warn: Callable[[str], None] = lambda message: None


Parser = Callable[[Cell, Context], T]
_SCALES = {"": 1.0, "%": 100.0, "bp": 10_000.0}


def key(name: str) -> str:
    """A name without its case, spaces and punctuation, for matching."""
    return "".join(filter(str.isalnum, name.casefold()))


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` is most likely a slip for, if any is close."""
    keys = {key(candidate): candidate for candidate in candidates}
    close = difflib.get_close_matches(key(name), keys, n=1, cutoff=0.7)
    return keys[close[0]] if close else None


def text(cell: Cell, context: Context) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split())


def _number_and_unit(cell: Cell, context: Context) -> tuple[float, str]:
    unit = context.unit
    if isinstance(cell, str):
        digits = cell.strip()
        for suffix in ("%", "bp"):
            if digits.endswith(suffix):
                digits, unit = digits.removesuffix(suffix), suffix
        try:
            value = float(digits)
        except ValueError:
            raise BadCell(f"'{cell}' is not a number. Type one, such as 1250.5.") from None
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    else:
        raise BadCell(f"{cell} is not a number. Type one, such as 1250.5.")
    if not math.isfinite(value):
        raise BadCell(f"{cell} is not a finite number. Type one, such as 1250.5.")
    return value, unit


def number(cell: Cell, context: Context) -> float:
    """Any finite number: an amount, a price or a parameter."""
    value, unit = _number_and_unit(cell, context)
    return value / _SCALES[unit]


def rate(cell: Cell, context: Context) -> float:
    """An interest rate as a decimal."""
    value, unit = _number_and_unit(cell, context)
    if not unit and abs(value) >= 1:
        raise BadCell(f"{value:g} would be {value:.0%}. Type {value:g}% or {value / 100:g}.")
    return value / _SCALES[unit]


def fraction(cell: Cell, context: Context) -> float:
    """A probability or share from 0 to 100%."""
    value = number(cell, context)
    if not 0 <= value <= 1:
        raise BadCell(f"{value:g} would be {value:.0%}. Type a share such as 40% or 0.4.")
    return value


def basis_points(cell: Cell, context: Context) -> float:
    """A credit spread, in basis points unless it says otherwise, as a decimal."""
    value, unit = _number_and_unit(cell, context)
    if not unit and 0 < abs(value) < 1:
        raise BadCell(f"{value:g} would be under one basis point. Type 85 or 85bp for 0.85%.")
    return value / _SCALES[unit or "bp"]


def bounded(
    parser: Parser[float], low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> Parser[float]:
    """The parser, refusing values outside low to high (and `low` itself if `above`)."""

    def parse(cell: Cell, context: Context) -> float:
        value = parser(cell, context)
        if value < low or (above and value == low):
            relation = "above" if above else "at least"
            raise BadCell(f"{value:,.10g} is too low. It must be {relation} {low:,.10g}.")
        if value > high:
            raise BadCell(f"{value:,.10g} is too high. It can be {high:,.10g} at most.")
        return value

    return parse


positive = bounded(number, 0, above=True)
non_negative = bounded(number, 0)


def whole(low: int, high: int) -> Parser[int]:
    """A whole number from low to high."""
    within = bounded(number, low, high)

    def parse(cell: Cell, context: Context) -> int:
        value = within(cell, context)
        if not value.is_integer():
            raise BadCell(f"{value:g} is not a whole number. Round it.")
        return int(value)

    return parse


def date(cell: Cell, context: Context) -> int:
    """A date, as a day number."""
    try:
        if isinstance(cell, dt.date):
            day = to_day(cell)
        elif isinstance(cell, str) and "-" in cell:
            day = to_day(dt.datetime.fromisoformat(cell.strip()))
        else:
            day = int(number(cell, context))
        if EARLIEST_YEAR <= to_date(day).year <= LATEST_YEAR:
            return day
    except (ValueError, OverflowError):
        pass
    raise BadCell(
        f"'{cell}' is not a date from {EARLIEST_YEAR} to {LATEST_YEAR}. Type it as 2030-06-15."
    )


LONGEST_YEARS = 100
_FREQUENCIES = {"monthly": 1, "quarterly": 3, "semiannual": 6, "annual": 12}


def period(cell: Cell, context: Context) -> Period:
    """A length of time such as 2W, 18M or 1.5Y, or a frequency such as Quarterly."""
    name = text(cell, context)
    if key(name) in _FREQUENCIES:
        return Period(months=_FREQUENCIES[key(name)])
    if match := re.fullmatch(r"(\d{1,5}(?:\.\d+)?) ?([DWMY])", name.upper()):
        count = float(match[1]) * {"D": 1, "W": 7, "M": 1, "Y": 12}[match[2]]
        found = Period(days=int(count)) if match[2] in "DW" else Period(months=int(count))
        if count.is_integer() and found.years <= LONGEST_YEARS:
            return found
    raise BadCell(f"'{name}' is not a period of up to {LONGEST_YEARS} years. Type 3M or 5Y.")


def tenor(cell: Cell, context: Context) -> Tenor:
    """A period, a date, or a number of years."""
    if isinstance(cell, str) and cell.strip()[-1].isalpha():
        return period(cell, context)
    try:
        years = number(cell, context)
    except BadCell:
        return to_date(date(cell, context))
    return years if abs(years) <= LONGEST_YEARS else to_date(date(cell, context))


class Choice(Generic[T]):
    """One of a list of names. Errors list `options`; `aliases` are accepted quietly."""

    def __init__(self, options: Mapping[str, T], aliases: Mapping[str, T] | None = None) -> None:
        self.options = tuple(options)
        self._values = {key(name): value for name, value in {**(aliases or {}), **options}.items()}

    def __call__(self, cell: Cell, context: Context) -> T:
        name = text(cell, context)
        if key(name) not in self._values:
            raise BadCell(f"'{name}' is not known. Use one of: {', '.join(self.options)}.")
        return self._values[key(name)]


def choice(members: Iterable[E], aliases: Mapping[str, E] | None = None) -> Choice[E]:
    """One of an enum's members, whose values are their names as users type them."""
    return Choice({str(member.value): member for member in members}, aliases)


flag = Choice(
    {"Yes": True, "No": False},
    {"True": True, "False": False, "Y": True, "N": False, "1": True, "0": False},
)


def unit(cell: Cell, context: Context) -> str:
    """A Unit cell: "%", "bp", or "" for a decimal."""
    name = text(cell, context)
    return "%" if name == "%" else Choice({"%": "%", "bp": "bp", "Decimal": ""})(name, context)


def parse(parser: Parser[T], cell: Cell, context: Context) -> T:
    """Apply a parser, refusing a cell that holds an error."""
    if isinstance(cell, ErrorCell):
        raise BadCell(f"The cell holds the error {cell.text}. Mend its formula or clear it.")
    return parser(cell, context)

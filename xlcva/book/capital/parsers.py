"""Parsers that the capital tables share."""

import re

from xlcva.book.cells import values
from xlcva.book.cells.grid import Cell
from xlcva.book.cells.values import BadCell, Context, Parser
from xlcva.core.dates.days import years_to
from xlcva.core.errors import CalculationError


def years(today: int | None) -> Parser[float]:
    """A date, a period or a number of years, as years from the valuation date."""

    def parse(cell: Cell, context: Context) -> float:
        try:
            return years_to(values.tenor(cell, context), today)
        except CalculationError as error:
            raise BadCell(str(error)) from None

    return parse


def currency(cell: Cell, context: Context) -> str:
    name = values.text(cell, context)
    if not re.fullmatch("[A-Za-z]{3}", name):
        raise BadCell(f"'{name}' is not a currency. Type its three letters, such as EUR.")
    return name.upper()


def currency_pair(cell: Cell, context: Context) -> str:
    name = values.text(cell, context)
    pair = values.key(name).upper()
    if not re.fullmatch("[A-Z]{6}", pair) or pair[:3] == pair[3:]:
        raise BadCell(f"'{name}' is not a pair of currencies. Type it as EURUSD or EUR/USD.")
    return pair


class Names:
    """A parser of names that gives each its first spelling, whatever its case later."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def __call__(self, cell: Cell, context: Context) -> str:
        name = values.text(cell, context)
        return self._first.setdefault(name.casefold(), name)

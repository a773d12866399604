"""A range with a header row, read row by row against a schema."""

from dataclasses import dataclass
from typing import TypeVar, overload

from xlcva.book.cells import values
from xlcva.book.cells.grid import Cell, Grid, is_blank
from xlcva.book.cells.values import BadCell, Context, Locale, Parser
from xlcva.book.problems import Level, Problem, Problems

T = TypeVar("T")


@dataclass(frozen=True)
class Column:
    name: str
    help: str = ""
    aliases: tuple[str, ...] = ()
    required: bool = False
    """Whether the header must be there."""


@dataclass(frozen=True)
class Schema:
    """A table's name and columns. The first column labels a row in messages."""

    name: str
    columns: tuple[Column, ...]
    max_rows: int = 200_000


class Row:
    """One row. A cell that cannot be read is reported, gives None, and sets `failed`."""

    def __init__(self, schema: Schema, number: int, cells: dict[str, Cell], problems: Problems):
        self.schema = schema
        self.number = number
        self.failed = False
        self._cells = cells
        self._problems = problems

    def has(self, column: str) -> bool:
        """Whether the cell is filled in."""
        return column in self._cells

    @property
    def filled(self) -> tuple[str, ...]:
        """The known columns in which this row has a value."""
        return tuple(self._cells)

    @overload
    def get(self, column: str, parser: Parser[T], *, unit: str = "") -> T | None: ...
    @overload
    def get(self, column: str, parser: Parser[T], default: T, *, unit: str = "") -> T: ...
    def get(
        self, column: str, parser: Parser[T], default: T | None = None, *, unit: str = ""
    ) -> T | None:
        """The cell's value, or the default if it is blank. `unit` is the row's own unit."""
        if column not in self._cells:
            return default
        context = Context(unit, lambda message: self.warn(column, message))
        try:
            return values.parse(parser, self._cells[column], context)
        except BadCell as error:
            self.error(column, str(error))
            return default

    def need(self, column: str, parser: Parser[T], *, unit: str = "") -> T | None:
        """The cell's value; a blank is an error."""
        if column not in self._cells:
            self.error(column, "This is needed. Fill it in.")
        return self.get(column, parser, unit=unit)

    def error(self, column: str, message: str) -> None:
        self.failed = True
        self.note(Level.ERROR, column, message)

    def warn(self, column: str, message: str) -> None:
        self.note(Level.WARNING, column, message)

    def note(self, level: Level, column: str, message: str) -> None:
        first = self._cells.get(self.schema.columns[0].name)
        label = values.text(first, Context()) if isinstance(first, str | int | float) else ""
        self._problems.add(Problem(level, self.schema.name, self.number, column, message, label))


def read_table(
    grid: Grid, schema: Schema, problems: Problems, locale: Locale | None = None
) -> list[Row]:
    """The rows under the header. Faults in the layout go to `problems` and give no rows."""
    known = {
        values.key(name): column.name
        for column in schema.columns
        for name in (column.name, *column.aliases)
    }
    header = grid[0] if grid else []
    positions = {
        known[values.key(str(cell))]: position
        for position, cell in enumerate(header)
        if values.key(str(cell)) in known
    }
    missing = [c.name for c in schema.columns if c.required and c.name not in positions]
    for name in missing:
        problems.note(Level.ERROR, schema.name, "No such header. Add the column.", name)
    if missing:
        return []
    rows = []
    for number, line in enumerate(grid[1:], start=2):
        cells = {name: line[at] for name, at in positions.items() if not is_blank(line[at])}
        if cells:
            rows.append(Row(schema, number, cells, problems))
    return rows

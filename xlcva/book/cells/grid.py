"""A range as rows of plain cells."""

import datetime as dt
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ErrorCell:
    """A cell that holds a spreadsheet error, as opposed to text that reads like one."""

    text: str


Cell = str | float | int | bool | dt.date | ErrorCell | None
Grid = list[list[Cell]]


def as_grid(value: Any) -> Grid:
    """Rows of equal length from a single value, a flat list (one column) or a list of rows."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return [[value]]
    rows = [list(row) if isinstance(row, list | tuple) else [row] for row in value]
    width = max(map(len, rows), default=0)
    for row in rows:
        row.extend([None] * (width - len(row)))
    return rows


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())

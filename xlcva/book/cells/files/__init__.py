"""Tables from workbooks and from text files."""

import csv
from collections.abc import Sequence
from pathlib import Path

from xlcva.book.cells.grid import Grid, as_grid
from xlcva.book.problems import input_error


def read_tables(path: Path, names: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Grid]:
    """The named tables, from sheets of a workbook or from files in a folder."""
    from python_calamine import load_workbook

    wanted = (*names, *optional)
    if path.is_dir():
        files = {name: path / f"{name.lower()}.csv" for name in wanted}
        tables = {name: read_grid(file) for name, file in files.items() if file.exists()}
    else:
        book = load_workbook(path)
        sheets = {name: book.get_sheet_by_name(name) for name in wanted if name in book.sheet_names}
        tables = {name: as_grid(sheet.to_python(False)) for name, sheet in sheets.items()}
    for name in names:
        if name not in tables:
            raise input_error(path.name, f"There is no {name} table. Add it.")
    return tables


def read_grid(path: Path) -> Grid:
    """The one table in a file."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return as_grid(list(csv.reader(file)))

"""Reading and comparing saved workbooks."""

import datetime as dt
import math
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from xlcva.core.dates.days import to_day

WORKBOOKS = Path(__file__).parents[2] / "workbooks"
Cells = dict[str, Any]
"""What is not blank, by an address such as Summary!B5."""


def cached_values(path: Path) -> Cells:
    return _read(path, data_only=True)


def formulas(path: Path) -> Cells:
    """Each formula's text, with the range that it fills if it is an array formula."""
    found = {}
    for address, content in _read(path, data_only=False).items():
        if hasattr(content, "ref"):
            found[address] = f"{content.ref} {content.text}"
        elif isinstance(content, str) and content.startswith("="):
            found[address] = content
    return found


def _read(path: Path, data_only: bool) -> Cells:
    workbook = openpyxl.load_workbook(path, data_only=data_only, read_only=True)
    found = by_address({sheet.title: list(sheet.values) for sheet in workbook})
    workbook.close()
    return found


def by_address(sheets: dict[str, list[Any]]) -> Cells:
    return {
        f"{name}!{get_column_letter(c)}{r}": to_day(value) if isinstance(value, dt.date) else value
        for name, rows in sheets.items()
        for r, row in enumerate(rows, start=1)
        for c, value in enumerate(row, start=1)
        if value not in (None, "")
    }


def parts(path: Path) -> list[str]:
    """The sheets, charts and tables inside the file."""
    with zipfile.ZipFile(path) as package:
        return sorted(package.namelist())


def differences(found: Cells, expected: Cells, relative: float = 1e-9) -> list[str]:
    """Where two sets of cells differ. Rounding noise around zero is no difference."""

    def same(a: Any, b: Any) -> bool:
        if isinstance(a, int | float) and isinstance(b, int | float):
            return math.isclose(a, b, rel_tol=relative, abs_tol=relative / 10)
        return a == b

    return [
        f"{address}: {found.get(address)!r}, not {expected.get(address)!r}"
        for address in {**expected, **found}
        if not same(found.get(address), expected.get(address))
    ]

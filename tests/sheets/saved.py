"""Reading and comparing saved workbooks."""

import datetime as dt
import zipfile
from collections import defaultdict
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
    """Where two sets of cells differ by more than the relative tolerance, or than rounding noise.

    A standard error is a small difference of large single-precision figures. On a processor with
    other vector instructions it moves by up to 0.3% of itself, which is 1e-9 of those figures. So a
    number may also be off by a thousandth of the tolerance of its sheet's largest, if that is
    within a thousand tolerances of itself.
    """
    largest: dict[str, float] = defaultdict(float)
    for address, value in expected.items():
        if isinstance(value, int | float):
            sheet = address.rpartition("!")[0]
            largest[sheet] = max(largest[sheet], abs(value))

    def same(address: str) -> bool:
        a, b = found.get(address), expected.get(address)
        if not (isinstance(a, int | float) and isinstance(b, int | float)):
            return a == b
        noise = min(largest[address.rpartition("!")[0]] / 1000, abs(b) * 1000)
        return abs(a - b) <= relative * max(abs(b), noise, 0.1)

    return [
        f"{address}: {found.get(address)!r}, not {expected.get(address)!r}"
        for address in {**expected, **found}
        if not same(address)
    ]

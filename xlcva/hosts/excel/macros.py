"""What the ribbon's buttons do."""

import pkgutil
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from xlcva.book import progress
from xlcva.book.cells.grid import Grid
from xlcva.book.cells.values import key
from xlcva.book.problems import InputError, Level, Problem
from xlcva.hosts.excel.freeze import freeze
from xlcva.hosts.excel.jobs import Outcome, Place, Request
from xlcva.sheets.kit import Workbook
from xlcva.sheets.templates import write_template
from xlcva.udfs import FUNCTIONS
from xlcva.version import VERSION

TABLES = ("Trades", "Counterparties", "Market", "Settings")


def new_workbook(template: str) -> Callable[[Request], Outcome]:
    def job(request: Request) -> Outcome:
        write_template(template, request.target)
        return Outcome(open=request.target)

    return job


def from_book(writer: str) -> Callable[[Request], Outcome]:
    """A job that calls `write(book, path)`, named as "module:write", and opens the workbook."""

    def job(request: Request) -> Outcome:
        from xlcva.book.load import load_book

        progress.report("Reading the inputs")
        book = load_book(*request.tables)
        progress.report("Calculating")
        pkgutil.resolve_name(writer)(book, request.target)
        return Outcome(open=request.target)

    return job


def check_inputs(request: Request) -> Outcome:
    table: Any = FUNCTIONS["XCVA_CHECK"].call(*request.tables)
    rows = [dict(zip(table[0], row, strict=True)) for row in table[1:]]
    found = [
        Problem(level, row["Table"], row["Row"] or None, row["Column"], row["Message"])
        for level in Level
        for row in rows
        if row["Level"] == level
    ]
    counts = Counter(problem.level for problem in found)
    summary = (
        f"Errors: {counts[Level.ERROR]}. Warnings: {counts[Level.WARNING]}. "
        f"Defaults applied: {counts[Level.DEFAULT]}. XCVA_CHECK lists them all."
    )
    shown = [problem for problem in found if problem.level is not Level.DEFAULT]
    message = "\n\n".join([summary, *(f"{problem.level}: {problem}" for problem in shown[:5])])
    if not shown or shown[0].table not in TABLES:
        return Outcome(message)
    first = shown[0]
    grid = request.tables[TABLES.index(first.table)]
    return Outcome(message, go_to=Place(first.table, first.row or 1, _column(grid, first)))


def _column(grid: Grid, problem: Problem) -> int:
    """The place of the problem's column, found by its header, or else the first."""
    for row in grid[: problem.row or 1]:
        headers = [key(cell) if isinstance(cell, str) else None for cell in row]
        if key(problem.column) in headers:
            return headers.index(key(problem.column)) + 1
    return 1


def freeze_values(request: Request) -> Outcome:
    errors = freeze(request.copy, request.target)
    warning = f"Cells that hold an error in the copy: {errors}. Mend them and freeze it again."
    return Outcome(warning if errors else "", open=request.target)


def show_help(request: Request) -> Outcome:
    book = Workbook("xlcva help")
    note = f"Version {VERSION}. Arguments in brackets are optional. XCVA_WHY explains an error."
    overview = book.sheet("Functions", "xlcva's functions", note)
    arguments = book.sheet("Arguments", "The arguments of each function", note)
    functions = sorted(FUNCTIONS.values(), key=lambda function: (function.topic, function.name))
    summaries, helps = [], []
    for function in functions:
        names = [f"[{a.name}]" if a.optional else a.name for a in function.arguments]
        summaries.append([function.topic, function.name, ", ".join(names), function.summary])
        helps += [
            [function.name, n, a.help] for n, a in zip(names, function.arguments, strict=True)
        ]
    overview.result([["Topic", "Function", "Arguments", "What it gives"], *summaries])
    arguments.result([["Function", "Argument", "What to give"], *helps])
    path = Path(tempfile.gettempdir(), f"xlcva {VERSION} help.xlsx")
    with suppress(InputError):  # it is open already, and Excel brings it to the front
        book.save(path, overwrite=True)
    return Outcome(open=path)


def run_doctor(request: Request) -> Outcome:
    from xlcva.hosts import doctor  # it builds the add-in, and so comes back to the buttons

    return Outcome(doctor.summary(doctor.examine()))

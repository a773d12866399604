"""What the buttons of the ribbon's Decide group do."""

from collections.abc import Callable

from xlcva.book import progress
from xlcva.book.book import TABLE_NAMES, Book
from xlcva.book.cells.argument import Arg
from xlcva.book.cells.files import read_tables
from xlcva.book.decisions.movement import about
from xlcva.book.decisions.shock_table import SHOCKS
from xlcva.book.load import load_book
from xlcva.book.problems import input_error
from xlcva.hosts.excel.jobs import Outcome, Request
from xlcva.sheets import decisions
from xlcva.sheets.decisions import EARLIER_TABLES, Answer, write_answer


def of_book(work: Callable[[Book], Answer]) -> Callable[[Request], Outcome]:
    def job(request: Request) -> Outcome:
        progress.report("Reading the inputs")
        book = load_book(*request.tables)
        write_answer(book, lambda: work(book), request.target)
        return Outcome(open=request.target)

    return job


def stress(request: Request) -> Outcome:
    progress.report("Reading the inputs")
    grids = read_tables(request.copy, TABLE_NAMES, [SHOCKS.name])
    if SHOCKS.name not in grids:
        raise input_error(SHOCKS.name, "There is no sheet of this name. New portfolio has one.")
    book, shocks = load_book(*(grids[n] for n in TABLE_NAMES)), Arg(SHOCKS.name, grids[SHOCKS.name])
    write_answer(book, lambda: decisions.stressed(book, shocks), request.target)
    return Outcome(open=request.target)


def movement(request: Request) -> Outcome:
    progress.report("Reading the inputs")
    grids = read_tables(request.copy, TABLE_NAMES, EARLIER_TABLES)
    absent = [name for name in EARLIER_TABLES if name not in grids]
    if len(absent) == len(EARLIER_TABLES):
        message = f"Copy the earlier book's sheets into this workbook as {', '.join(absent)}."
        raise input_error("Movement", message)
    later = load_book(*(grids[name] for name in TABLE_NAMES))
    with about("Earlier"):
        pairs = zip(EARLIER_TABLES, TABLE_NAMES, strict=True)
        earlier = load_book(*(grids.get(then, grids[now]) for then, now in pairs))
    write_answer(later, lambda: decisions.moved(earlier, later), request.target)
    warning = f"These sheets were not found, so they are taken to be as now: {', '.join(absent)}."
    return Outcome(warning if absent else "", open=request.target)

"""The commands that set xlcva up in a spreadsheet."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from xlcva.book.problems import InputError, input_error

SAMPLE_REPORT = Path("xlcva-sample-report.xlsx")


def build_addin(
    out: Annotated[Path, typer.Argument(help="The file to write. Excel needs xlcva.xlam.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
) -> None:
    """Build the Excel add-in for this Python, without installing it."""
    from xlcva.hosts.excel import build
    from xlcva.hosts.excel.package import write_new

    if out.suffix.lower() != ".xlam":
        raise input_error(str(out), "An add-in's name must end in .xlam. Add that.")
    content = build.build_addin()
    if overwrite:
        out.unlink(missing_ok=True)
    write_new(out, content, "Choose another name, or use --overwrite.")
    print(f"Wrote {out}")


def install() -> None:
    """Register with Excel and LibreOffice Calc, whichever is found, for this user."""
    from xlcva.hosts.spreadsheets import find_spreadsheets

    spreadsheets, failed = find_spreadsheets(), False
    if not spreadsheets:
        _write_sample_report()
    for spreadsheet in spreadsheets:
        try:
            spreadsheet.install(spreadsheet.folder)
        except (InputError, OSError) as error:
            problems = [str(error)]
        else:
            print(f"Installed for {spreadsheet.name}, in {spreadsheet.folder}")
            problems = spreadsheet.problems(spreadsheet.folder)
        for problem in problems:
            print(f"{spreadsheet.name}: {problem}", file=sys.stderr)
            failed = True
    if failed:
        raise typer.Exit(1)


def _write_sample_report() -> None:
    from xlcva.book.load import load_book
    from xlcva.book.sample import sample_tables
    from xlcva.hosts.doctor import NO_SPREADSHEET
    from xlcva.sheets.report import write_report

    print(NO_SPREADSHEET)
    if SAMPLE_REPORT.exists():
        print(f"{SAMPLE_REPORT.resolve()} exists, and was left alone.")
    else:
        write_report(load_book(*sample_tables()), SAMPLE_REPORT)
        print(f"Wrote the sample book's report to {SAMPLE_REPORT.resolve()}")


def uninstall() -> None:
    """Remove what `install` added to Excel and LibreOffice Calc."""
    from xlcva.hosts.spreadsheets import find_spreadsheets

    for spreadsheet in find_spreadsheets(leftovers=True):
        if spreadsheet.uninstall(spreadsheet.folder):
            print(f"Removed from {spreadsheet.name}, in {spreadsheet.folder}")
    print("xlcva is registered with no spreadsheet.")


def doctor() -> None:
    """Check each known cause of failure, and say the cure."""
    from xlcva.hosts.doctor import examine, summary

    findings = examine()
    print(summary(findings))
    if any(findings.values()):
        raise typer.Exit(1)


COMMANDS = [build_addin, install, uninstall, doctor]

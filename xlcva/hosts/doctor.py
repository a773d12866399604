"""Looks for each known cause of failure, and says the cure."""

import importlib
import sys
from collections.abc import Iterator

from xlcva.book.sample import sample_tables
from xlcva.hosts.calls import Failure, call_function
from xlcva.hosts.spreadsheets import find_spreadsheets
from xlcva.version import VERSION

NO_SPREADSHEET = (
    "Neither Excel for Windows nor LibreOffice Calc was found. Install one, then run the "
    "installer again. `xlcva run` works without them."
)
LOADED_LATE = ("pandas", "python_calamine", "scipy.stats", "statsmodels", "xlsxwriter")
"""Libraries that only some functions import, so that a broken one could go unnoticed."""

Findings = dict[str, list[str]]


def examine() -> Findings:
    """The problems of the calculations, and of each spreadsheet that is found."""
    findings = {"Calculations": list(_calculation_problems())}
    for spreadsheet in find_spreadsheets():
        findings[spreadsheet.name] = spreadsheet.problems(spreadsheet.folder)
    return findings


def summary(findings: Findings) -> str:
    lines = [f"xlcva {VERSION}, with Python {sys.version.split()[0]} in {sys.prefix}"]
    for subject, problems in findings.items():
        lines.append(f"{subject}:" if problems else f"{subject}: no problem found.")
        lines += [f"  - {problem}" for problem in problems]
    return "\n".join(lines if len(findings) > 1 else [*lines, NO_SPREADSHEET])


def _calculation_problems() -> Iterator[str]:
    cure = "Uninstall xlcva and install it again."
    for library in LOADED_LATE:
        try:
            importlib.import_module(library)
        except Exception as error:  # a library built for another NumPy fails in many ways
            yield f"The library {library} does not load ({error}). {cure}"
    answer = call_function("XCVA_CVA", sample_tables())
    if isinstance(answer, Failure):
        yield f"The sample book cannot be valued ({answer.message}). {cure}"

"""The Basic module that holds a wrapper for each worksheet function."""

from pathlib import Path

from xlcva.udfs import FUNCTIONS
from xlcva.udfs.declare import Function


def basic_module() -> str:
    shared = Path(__file__).with_name("calls.bas").read_text(encoding="utf-8")
    return "\n".join([shared, *(_wrapper(FUNCTIONS[name]) for name in sorted(FUNCTIONS))])


def _wrapper(function: Function) -> str:
    # Calc drops surplus arguments without a word, so take one more than is allowed and refuse it.
    # The suffix keeps the names clear of Basic's own.
    names = [f"{argument.name}_in" for argument in function.arguments] + ["surplus"]
    return (
        f"Function {function.name}({', '.join(f'Optional {name}' for name in names)})\n"
        f'    {function.name} = XlcvaCall("{function.name}", Array({", ".join(names)}))\n'
        "End Function\n"
    )

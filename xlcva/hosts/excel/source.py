"""The add-in's VBA modules: the hand-written ones, and those made from the declarations."""

import importlib.metadata
import re
from collections.abc import Iterable, Sequence
from importlib import resources

from xlcva.hosts.excel.runtime import Runtime
from xlcva.udfs.declare import Function
from xlcva.udfs.vba_names import vba_name

LONGEST_HELP = 255
_PIECE = 200
"""Characters of text to a line of source, well inside VBA's 1,023."""
_NAMES_A_LINE = 4
_GENERATED = "' Generated when the add-in is built."


def modules(functions: Iterable[Function], runtime: Runtime) -> dict[str, str]:
    """Every module's source by file name: .bas for a standard module, .cls for a class."""
    functions = sorted(functions, key=lambda function: function.name)
    version = importlib.metadata.version("xlwings")
    sources = {
        file.name: file.read_text(encoding="ascii").replace("XLWINGS_VERSION", version)
        for file in sorted((resources.files(__package__) / "vba").iterdir(), key=str)
        if file.name.endswith((".bas", ".cls"))
    }
    sources["Installed.bas"] = _installed(runtime)
    sources["Functions.bas"] = _module("Option Explicit", *map(_wrapper, functions))
    sources["Wizard.bas"] = _wizard(functions)
    return {name: "\r\n".join([*source.splitlines(), ""]) for name, source in sources.items()}


def _module(options: str, *procedures: str) -> str:
    return "\n\n".join([f"{_GENERATED}\n{options}", *procedures])


def _installed(runtime: Runtime) -> str:
    values = {"ServerCommand": runtime.command, "LibraryFolder": runtime.library_folder}
    return _module(
        "Option Explicit\nOption Private Module",
        *(
            f"Public Function {name}() As String\n    {name} = {_literal(value)}\nEnd Function"
            for name, value in values.items()
        ),
    )


def _wrapper(function: Function) -> str:
    names = [vba_name(argument.name) for argument in function.arguments]
    parameters = [
        f"Optional {name}" if argument.optional else name
        for name, argument in zip(names, function.arguments, strict=True)
    ]
    call = f'XlcvaCall("{function.name}", {function.heavy}, Array({_listed(names)}))'
    if function.name == "XCVA_WHY":
        call = f"XlcvaWhy({names[0]})"
    return (
        f"Public Function {function.name}({_listed(parameters)}) As Variant\n"
        f"    {function.name} = {call}\n"
        "End Function"
    )


def _listed(items: Sequence[str]) -> str:
    lines = (items[at : at + _NAMES_A_LINE] for at in range(0, len(items), _NAMES_A_LINE))
    return ", _\n        ".join(", ".join(line) for line in lines)


def _wizard(functions: Sequence[Function]) -> str:
    # A procedure for each function, because VBA limits the size of one.
    calls = "".join(f"    Describe{function.name}\n" for function in functions)
    return _module(
        "Option Explicit\nOption Private Module",
        f"Public Sub DescribeFunctions()\n{calls}End Sub",
        *map(_description, functions),
    )


def _description(function: Function) -> str:
    lines = [f"Private Sub Describe{function.name}()"]
    options = [
        f'Macro:="{function.name}"',
        f"Description:={_literal(function.summary[:LONGEST_HELP])}",
        'Category:="xlcva"',
    ]
    if function.arguments:
        lines.append(f"    Dim texts(1 To {len(function.arguments)}) As String")
        for number, argument in enumerate(function.arguments, start=1):
            text = f"Optional. {argument.help}"
            if not argument.optional or len(text) > LONGEST_HELP:
                text = argument.help[:LONGEST_HELP]
            lines.append(f"    texts({number}) = {_literal(text)}")
        options.append("ArgumentDescriptions:=texts")
    lines.append("    Application.MacroOptions " + ", _\n        ".join(options))
    return "\n".join([*lines, "End Sub"])


def _literal(text: str) -> str:
    """Text as a VBA expression in plain ASCII, which reads the same under every code page."""
    lines, line = [], ""
    for run, other in re.findall(rf"([ -~]{{1,{_PIECE}}})|(.)", text, flags=re.DOTALL):
        if len(line) >= _PIECE:
            lines.append(line)
            line = ""
        units = memoryview(other.encode("utf-16-le")).cast("H")
        terms = ['"' + run.replace('"', '""') + '"'] if run else [f"ChrW({u})" for u in units]
        line = " & ".join([line, *terms] if line else terms)
    return " & _\n        ".join([*lines, line or '""'])

"""Runs under Windows Python, and makes the COM calls that Excel would make for the VBA.

Each line of input is a JSON request; each line of output is its answer.
"""

import ctypes
import io
import itertools
import json
import sys
import types
from ctypes import byref, c_int, c_void_p

from xlwings import udfs  # before xlcva, as in xlwings' own server

EMPTY, LONG, DOUBLE, DATE, TEXT, ERROR, BOOLEAN, ARRAY = 0, 3, 5, 7, 8, 10, 11, 0x200C
GET_IDS_OF_NAMES, INVOKE = 5, 6
automation = ctypes.WinDLL("oleaut32")
automation.SysAllocString.restype = automation.SafeArrayCreate.restype = c_void_p


class Content(ctypes.Union):
    _fields_ = (("pointer", c_void_p), ("double", ctypes.c_double), ("long", c_int))


class Variant(ctypes.Structure):
    """Built by hand, because pywin32 cannot send an Excel error."""

    _anonymous_ = ("content",)
    _fields_ = (("kind", ctypes.c_uint16), ("content", Content), ("unused", c_void_p))


class Parameters(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("names", c_void_p), ("count", c_int), ("named", c_int))


def variant(value):
    """A value as VBA holds it: {"error": code}, {"array": items} from 0, {"block": rows} from 1."""
    if value is None:
        return Variant(EMPTY)
    if isinstance(value, bool):
        return Variant(BOOLEAN, long=0xFFFF * value)
    if isinstance(value, str):
        return Variant(TEXT, pointer=automation.SysAllocString(value))
    if isinstance(value, int | float):
        return Variant(DOUBLE, double=value)
    if "error" in value:
        return Variant(ERROR, long=value["error"])
    if "array" in value:
        bounds = [len(value["array"]), 0]
        cells = {(i,): item for i, item in enumerate(value["array"])}
    else:
        rows = value["block"]
        bounds = [len(rows), 1, len(rows[0]), 1]
        cells = {(r, c): x for r, row in enumerate(rows, 1) for c, x in enumerate(row, 1)}
    array = automation.SafeArrayCreate(ARRAY & 0xFF, len(bounds) // 2, (c_int * 4)(*bounds))
    for index, cell in cells.items():
        automation.SafeArrayPutElement(c_void_p(array), (c_int * 2)(*index), byref(variant(cell)))
    return Variant(ARRAY, pointer=array)


def plain(value):
    """A variant as a value, a flat list or rows. Arrays must count from 0, as the VBA expects."""
    if value.kind != ARRAY:
        return {
            LONG: lambda: value.long,
            DOUBLE: lambda: value.double,
            DATE: lambda: value.double,
            TEXT: lambda: ctypes.wstring_at(value.pointer) if value.pointer else "",
            BOOLEAN: lambda: bool(value.long & 0xFFFF),
        }[value.kind]()
    array, sizes, cells = c_void_p(value.pointer), [], []
    for dimension in range(automation.SafeArrayGetDim(array)):
        last = c_int()
        automation.SafeArrayGetUBound(array, dimension + 1, byref(last))
        sizes.append(last.value + 1)
    for index in itertools.product(*map(range, sizes)):
        cell = Variant()
        assert automation.SafeArrayGetElement(array, (c_int * 2)(*index), byref(cell)) == 0
        cells.append(plain(cell))
    rows = [cells[at : at + sizes[-1]] for at in range(0, len(cells), sizes[-1])]
    return rows if len(sizes) == 2 else cells


def call_udf(library, command, module, function, arguments):
    ctypes.windll.ole32.CoInitialize(None)
    server = Variant()
    if ctypes.WinDLL(library).XLPyDLLActivateAuto(byref(server), command.encode("mbcs"), 1):
        raise OSError(plain(server))

    def dispatch(slot, *values):
        prototype = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[c_void_p] * len(values))
        prototype(slot, "IDispatch")(c_void_p(server.pointer), *values)

    no_interface, method, result = bytes(16), c_int(), Variant()
    name = ctypes.c_wchar_p("CallUDF")
    dispatch(GET_IDS_OF_NAMES, no_interface, byref(name), 1, 0, byref(method))
    values = (Variant * 3)(*map(variant, (arguments, function, module)))  # the last comes first
    parameters = Parameters(ctypes.addressof(values), None, 3, 0)
    failure = ctypes.create_string_buffer(64)
    call = (method.value, no_interface, 0, 1, byref(parameters), byref(result), failure, None)
    dispatch(INVOKE, *call)
    return plain(result)


def install(excel_program):
    """Make it look as if Excel were installed, then register with it."""
    import winreg

    from xlcva.hosts.excel import setup, windows

    key = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
    winreg.SetValue(winreg.HKEY_CURRENT_USER, key, winreg.REG_SZ, excel_program)
    folder = windows.find_startup_folder()
    (addin,) = setup.install(folder)
    return {"addin": str(addin), "problems": setup.problems(folder)}


def import_functions():
    """The VBA that xlwings' Import Functions button would write."""
    source = io.StringIO()
    module = udfs.get_udf_module("xlcva.udfs", None)
    udfs.generate_vba_wrapper("xlcva.udfs", module, source, types.SimpleNamespace(Name="a.xlsm"))
    return source.getvalue()


if __name__ == "__main__":
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments)), flush=True)

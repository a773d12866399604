"""Runs under Windows Python, and makes the COM calls that Excel would make for the VBA.

Each line of input is a JSON request; each line of output is its answer.
"""

import ctypes
import io
import json
import sys
import types

import pythoncom
from win32com.client import VARIANT


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("rest", ctypes.c_void_p))


def connect(library, command):
    result = Variant()
    activate = ctypes.WinDLL(library).XLPyDLLActivateAuto
    if activate(ctypes.byref(result), command.encode("mbcs"), 1):
        raise OSError(ctypes.wstring_at(result.value))
    return pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch)


def variant(value):
    """Marked values as VBA holds them: errors, arrays of variants, and ranges' blocks."""
    if not isinstance(value, dict):
        return value
    if "error" in value:
        return VARIANT(pythoncom.VT_ERROR, value["error"])
    if "block" in value:
        items = [[variant(cell) for cell in row] for row in value["block"]]
    else:
        items = [variant(item) for item in value["array"]]
    return VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, items)


def call_udf(library, command, module, function, arguments):
    server = connect(library, command)
    method = server.GetIDsOfNames("CallUDF")
    return server.Invoke(
        method, 0, pythoncom.DISPATCH_METHOD, True, module, function, variant(arguments)
    )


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
    from xlwings import udfs

    source = io.StringIO()
    module = udfs.get_udf_module("xlcva.udfs", None)
    udfs.generate_vba_wrapper("xlcva.udfs", module, source, types.SimpleNamespace(Name="a.xlsm"))
    return source.getvalue()


if __name__ == "__main__":
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments), default=str), flush=True)

"""The Python that an add-in starts."""

import ctypes
import importlib.metadata
import site
import sys
from dataclasses import dataclass
from pathlib import Path

SERVER_OPTIONS = ("-E", "-P")
"""Neither PYTHONPATH nor Excel's current folder, which may be a workbook's, goes on the path."""


@dataclass(frozen=True)
class Runtime:
    python: str
    library_folder: str
    """Where xlwings' DLLs are."""

    @property
    def command(self) -> str:
        """The same for every workbook, since xlwings starts a process for each command line."""
        options = " ".join(SERVER_OPTIONS)
        return f'"{self.python}" {options} -m xlcva.hosts.excel.server $(CLSID)'


def library_names() -> list[str]:
    """The DLLs for 32-bit and 64-bit Excel."""
    version = importlib.metadata.version("xlwings")
    return [f"xlwings{bits}-{version}.dll" for bits in (32, 64)]


def current_runtime() -> Runtime:
    # Folders are resolved, so that the add-in is the same however Python's path was typed.
    python = Path(sys.executable).parent.resolve() / Path(sys.executable).name
    folders = [Path(sys.prefix).resolve(), python.parent, Path(site.getuserbase())]
    holding = [folder for folder in folders if (folder / library_names()[-1]).exists()]
    windowless = python.with_name("pythonw.exe")
    python = windowless if windowless.exists() else python
    return Runtime(_narrow(str(python)), str((holding or folders)[0]))


def fits_code_page(path: str) -> bool:
    """Whether a path survives the ANSI call with which xlwings' DLL starts Python."""
    try:
        path.encode("mbcs" if sys.platform == "win32" else "cp1252")
    except UnicodeEncodeError:
        return False
    return True


def _narrow(path: str) -> str:
    """The path, or its 8.3 form if it does not fit the code page."""
    if sys.platform == "win32" and not fits_code_page(path):
        short = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short)):
            return short.value
    return path

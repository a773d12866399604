"""Builds xlcva.xlam without Excel."""

import re
import struct
import tempfile
from collections.abc import Iterable
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.cfb import CFB
from pyopenvba.vba import compress, decompress

from xlcva.hosts.excel.package import pack, read_parts
from xlcva.hosts.excel.ribbon import ribbon_xml
from xlcva.hosts.excel.runtime import Runtime, current_runtime
from xlcva.hosts.excel.source import modules
from xlcva.udfs import FUNCTIONS
from xlcva.udfs.declare import Function
from xlcva.version import VERSION

PROJECT_NAME = b"xlcva"
RIBBON_PART = "customUI/customUI.xml"
_RIBBON_RELATIONSHIP = (
    f'<Relationship Id="ribbon" Target="{RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
)
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n<cp:coreProperties '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>xlcva</dc:title>'
    "<dc:creator>xlcva</dc:creator><dc:description>Counterparty credit risk, version "
    f"{VERSION}</dc:description></cp:coreProperties>"
)


def build_addin(
    runtime: Runtime | None = None, functions: Iterable[Function] = FUNCTIONS.values()
) -> bytes:
    """The add-in's file. It starts the given Python: by default, this one."""
    with tempfile.TemporaryDirectory() as folder:
        blank, filled = Path(folder, "blank.xlam"), Path(folder, "filled.xlam")
        with ExcelFile.create_new(blank) as addin:
            project = addin.vba_project()
            project.delete_module("Module1")
            for file_name, source in modules(functions, runtime or current_runtime()).items():
                name, suffix = file_name.split(".")
                if name in project.module_names():
                    addin.set_module(name, source)
                else:
                    kind = VBAModuleKind.standard if suffix == "bas" else VBAModuleKind.other
                    project.add_module(name, source, kind=kind)
            addin.save(filled)
        parts = read_parts(filled)
    parts["xl/vbaProject.bin"] = _renamed(parts["xl/vbaProject.bin"])
    parts["docProps/core.xml"] = _PROPERTIES.encode()
    parts[RIBBON_PART] = ribbon_xml()
    end = b"</Relationships>"
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(end, _RIBBON_RELATIONSHIP.encode() + end)
    return pack(parts)


def _renamed(vba_project: bytes) -> bytes:
    """The project under our name, which [MS-OVBA] keeps in two streams."""

    def name_record(name: bytes) -> bytes:
        return struct.pack("<HI", 0x0004, len(name)) + name

    storage = CFB.from_bytes(vba_project)
    text = storage.get_stream("PROJECT")
    (old,) = re.findall(rb'^Name="(\w+)"', text, flags=re.MULTILINE)
    storage.write_stream("PROJECT", text.replace(b'Name="%s"' % old, b'Name="%s"' % PROJECT_NAME))
    directory = decompress(storage.get_stream_in_storage("VBA", "dir"))
    directory = directory.replace(name_record(old), name_record(PROJECT_NAME), 1)
    storage.write_stream_in_storage("VBA", "dir", compress(directory))
    return storage.to_bytes()

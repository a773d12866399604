"""Runs xlwings' own UDF machinery on the functions, and prints what it gives as JSON.

That machinery exists on Windows only, so its COM layer is replaced. It runs in a process of its
own, because functions register only if xlwings was imported first.
"""

import io
import json
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import xlwings

for name in ("pythoncom", "pywintypes", "win32com", "win32com.client", "xlwings.com_server"):
    sys.modules[name] = MagicMock()
xlwings._xlwindows = MagicMock(is_range_instance=lambda value: False)

from xlwings import udfs  # noqa: E402

udfs.Range = MagicMock()
xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg
engine = xlwings.Engine(impl=MagicMock(prepare_xl_data_element=lambda value, _: value))
engine.impl.name = "excel"
xlwings.engines.add(engine)
xlwings.engines.active = engine

module = udfs.get_udf_module("xlcva.udfs", None)
source = io.StringIO()
udfs.generate_vba_wrapper("xlcva.udfs", module, source, SimpleNamespace(Name="book.xlsm"))
answers = [udfs.call_udf("xlcva.udfs", name, given) for name, given in json.load(sys.stdin)]
print(json.dumps({"source": source.getvalue(), "answers": answers}))

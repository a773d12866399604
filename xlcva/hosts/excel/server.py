"""The process that Excel starts: xlwings' COM server, answering with the bridge.

Without a class id, it only gets ready and ends, which tells the doctor that it can.
"""

import atexit
import importlib
import os
import sys


def main(class_id: str = "") -> None:
    os.chdir(sys.prefix)  # Excel's current folder may be a workbook's: do not use or lock it
    xlwings = importlib.import_module("xlwings")

    # On exit, xlwings would end every Excel that has no window, whoever started it.
    atexit.unregister(xlwings._xlwindows.cleanup)

    from xlcva.hosts.excel import bridge

    # xlwings' own converters would read an error cell as a blank.
    xlwings.arg("request", "raw")(bridge.answer)
    xlwings.ret("raw")(bridge.answer)
    if class_id:
        xlwings.serve(class_id)


if __name__ == "__main__":
    main(*sys.argv[1:])

import sys
from pathlib import Path

from tests.calc import open_workbook

with open_workbook(sys.argv[1]) as workbook:
    print(f"Recalculated in {workbook.recalculate():.1f} s")
    print(*workbook.render(Path(sys.argv[2])), sep="\n")

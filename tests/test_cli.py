import json
import shutil
import subprocess
import sys

import pytest

from tests.books import REFERENCE, reference, total
from xlcva import udfs


def xlcva(*arguments):
    command = [sys.executable, "-m", "xlcva", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_json_holds_the_five_tables():
    done = xlcva("run", REFERENCE / "one_swap", "--json")
    results = json.loads(done.stdout)
    assert list(results) == ["npv", "exposure", "cva", "saccr", "bacva"]
    assert results["exposure"][1]["Date"] == "2025-04-15"
    expected = total(udfs.XCVA_CVA(*reference("one_swap")))["CVA"]
    assert results["cva"][-1]["CVA"] == pytest.approx(expected)


def test_the_demo_prints_each_counterparty():
    done = xlcva("demo")
    assert (done.returncode, done.stderr) == (0, "")
    for word in ("illustrative", "Alder Bank", "Elm Logistics", "CVA", "DVA", "EAD", "Capital"):
        assert word in done.stdout


@pytest.mark.parametrize("command", ["run", "check"])
def test_bad_input_goes_to_standard_error_with_exit_code_2(tmp_path, command):
    book = shutil.copytree(REFERENCE / "one_swap", tmp_path / "book")
    (book / "trades.csv").write_text((book / "trades.csv").read_text().replace("0.03", "3"))
    done = xlcva(command, book)
    assert done.returncode == 2
    assert done.stderr.startswith("Trades row 2 (S0001), Rate: 3 would be 300%")


def test_a_report_replaces_a_file_only_when_asked(tmp_path):
    out = tmp_path / "report.xlsx"
    out.write_text("mine")
    assert xlcva("run", REFERENCE / "one_swap", "--out", out).returncode == 2
    assert out.read_text() == "mine"
    assert xlcva("run", REFERENCE / "one_swap", "--out", out, "--overwrite").returncode == 0
    assert out.read_bytes()[:2] == b"PK"


def test_neither_the_command_line_nor_the_python_interface_imports_xlwings():
    """On Windows, importing it adds an exit hook that kills hidden Excel processes."""
    code = "import sys, xlcva.cli, xlcva.api; sys.exit('xlwings' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

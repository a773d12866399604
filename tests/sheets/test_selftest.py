from tests.calc import open_workbook
from tests.sheets.saved import WORKBOOKS


def test_a_wrong_answer_fails_its_function_and_the_whole():
    with open_workbook(WORKBOOKS / "selftest.xlsx") as workbook:
        assert workbook.get("Self-test", "overall") == "Pass"
        labels = [row[0] for row in workbook.values()["Examples"]]
        workbook.set("Examples", f"B{labels.index('XCVA_PAD, table') + 3}", 1260)
        rows = workbook.values()["Self-test"]
    assert [row[0] for row in rows if row[1] == "Fail"] == ["All functions", "XCVA_PAD"]

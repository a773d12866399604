import re
from pathlib import Path

import pytest

from tools.reference import pages
from xlcva.udfs import FUNCTIONS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?")


def numbers(text):
    return [float(number.replace(",", "")) for number in NUMBER.findall(text)]


def test_the_reference_pages_show_what_each_example_gives_now():
    """Figures are printed to four digits, and the last may differ from machine to machine."""
    for path, fresh in pages().items():
        saved = path.read_text(encoding="utf-8")
        assert NUMBER.sub("#", saved) == NUMBER.sub("#", fresh), "Run python -m tools.reference"
        assert numbers(saved) == pytest.approx(numbers(fresh), rel=2e-3, abs=1e-4)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_function_names_exist(page):
    text = page.read_text(encoding="utf-8")
    targets = re.findall(r"\]\((?!http)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert set(re.findall(r"XCVA_[A-Z0-9_]*[A-Z0-9]", text)) <= FUNCTIONS.keys()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_texts_fit_the_function_wizard(name):
    texts = [FUNCTIONS[name].summary, *(argument.help for argument in FUNCTIONS[name].arguments)]
    assert all(0 < len(text) <= 255 for text in texts)

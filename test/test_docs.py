"""The docs' links lead somewhere, and their Python is real."""

import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMPATIBILITY = (ROOT / "docs/compatibility.md").read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_every_public_name_exists():
    rows = re.findall(r"^\| `([\w.]+)` \| (`.*?`) \|", COMPATIBILITY, re.MULTILINE)
    assert len(rows) > 10
    for module, names in rows:
        found = vars(importlib.import_module(f"cav_coordinator.{module}"))
        assert set(re.findall(r"\w+", names)) <= set(found)


def test_the_python_example_plans():
    names = {}
    exec(re.search(r"```python\n(.*?)```", COMPATIBILITY, re.DOTALL)[1], names)
    assert names["position"] == pytest.approx(32, abs=2)

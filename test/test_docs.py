"""The docs' links lead somewhere, and their Python is real."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("config/*.md")]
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_paths_that_are_named_exist(page):
    parts = "|".join(path.name for path in (ROOT / "cav_coordinator").iterdir() if path.is_dir())
    pattern = rf"(?<=[` ])(?:test|{parts})/(?:[\w/]*\.py|(?:\w+/)*(?=`))"
    for path in re.findall(pattern, page.read_text("utf-8")):
        assert (ROOT / path).exists() or (ROOT / "cav_coordinator" / path).exists(), path


def test_the_python_example_plans():
    names = {}
    exec(re.search(r"```python\n(.*?)```", COMPATIBILITY, re.DOTALL)[1], names)
    assert names["position"] == pytest.approx(32, abs=2)

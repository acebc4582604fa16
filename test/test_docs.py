"""The documentation's example runs as shown, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("number", [0, 1], ids=["filter", "fleet"])
def test_a_library_example_prints_what_it_says(number, capsys):
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    example = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[number]
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page_and_some_page_shows_every_picture():
    readme = (ROOT / "README.md").read_text("utf-8")
    unlisted = {page.name for page in PAGES if f"({page.relative_to(ROOT)})" not in readme}
    assert unlisted == {"README.md"}
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    images = (ROOT / "docs" / "images").iterdir()
    assert [image.name for image in images if f"images/{image.name})" not in manual] == []

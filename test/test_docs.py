"""The documentation's example runs as shown, and its links lead somewhere."""

import re
import shutil
import subprocess
import sys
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


def test_each_hazard_names_a_test_that_exists():
    table = (ROOT / "docs" / "hazards.md").read_text("utf-8").partition("|---|\n")[2]
    rows = [row for row in table.splitlines() if row.startswith("| ") and "**" not in row]
    assert len(rows) > 30
    for row in rows:
        words, file = re.search(r"\[(test [\w ]+)\]\(\.\./(.+)\) \|$", row).groups()
        assert f"\ndef {words.replace(' ', '_')}(" in (ROOT / file).read_text("utf-8"), words


def test_the_api_reference_is_current():
    reference = pytest.importorskip("docs.reference", reason="needs the extra `docs`")
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run `make docs`"


@pytest.mark.parametrize("link", ["install.md#pip", "nowhere.md", "install.md#nowhere", "../no.py"])
def test_the_site_builds_unless_a_link_is_broken(link, tmp_path):
    pytest.importorskip("mkdocs", reason="needs the extra `docs`")
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "layout.py", tmp_path / "docs")
    settings = (ROOT / "mkdocs.yml").read_text("utf-8").partition("nav:")[0]
    (tmp_path / "mkdocs.yml").write_text(settings, "utf-8")
    (tmp_path / "README.md").write_text("# Home\n\n[The settings](mkdocs.yml)")
    (tmp_path / "docs" / "install.md").write_text(f"# Installing\n\n## pip\n\n[A link]({link})")
    command = [sys.executable, "-m", "mkdocs", "build"]
    build = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if link == "install.md#pip":
        assert build.returncode == 0, build.stderr
        assert {"index.html", "mkdocs.yml"} < {x.name for x in (tmp_path / "out/site").iterdir()}
    else:
        assert build.returncode == 1
        assert f"link '{link}'" in build.stderr

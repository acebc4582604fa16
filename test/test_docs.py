"""The documentation's example runs as shown, and its links lead somewhere."""

import re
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


def test_the_site_fails_on_each_kind_of_broken_link_and_on_nothing_else(tmp_path):
    pytest.importorskip("myst_parser", reason="needs the extra `docs`")
    (tmp_path / "docs").mkdir()
    (tmp_path / "boat.yaml").touch()
    settings = (ROOT / "docs" / "conf.py").read_text("utf-8") + "SIDEBAR = {'Start': 'install'}"
    (tmp_path / "docs" / "conf.py").write_text(settings, "utf-8")
    (tmp_path / "docs" / "install.md").write_text(
        "# Installing\n\n## pip\n\n[A file](../boat.yaml)"
    )
    broken = ["docs/no-page.md", "docs/install.md#no-heading", "no-file.py"]
    links = "\n\n".join(f"[A link]({each})" for each in ["docs/install.md#pip", *broken])
    (tmp_path / "README.md").write_text(f"# Home\n\n{links}\n")
    options = re.search(r"sphinx-build (.*)", (ROOT / "Makefile").read_text("utf-8"))[1].split()
    command = [sys.executable, "-m", "sphinx", *options]
    build = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert build.returncode == 1
    assert build.stderr.count("WARNING") == len(broken)
    assert all(name in build.stderr for name in ("no-page", "no-heading", "no-file"))

"""How Sphinx builds the manual as a site, for `make docs`.

The source folder is the repository itself, so the pages' links work both there and in the site.
"""

from pathlib import Path

from sphinx.application import Sphinx

SIDEBAR = {
    "Start": "tutorial install glossary",
    "How to": "integration ardupilot sensors working-day replay traffic scenarios gazebo library",
    "Background": "how-it-works paper lookahead guard",
    "Evidence": "safety hazards real-ships performance",
    "Reference": "configuration ros cli api faults",
    "The project": "../CHANGELOG ../CONTRIBUTING",
}

project = html_title = "scbf_safety"
root_doc = "README"
include_patterns = ["*.md", "docs/*.md"]
extensions = ["myst_parser"]
myst_heading_anchors = 4  # levels of headings that can be linked to, as on GitHub
smartquotes = False  # they would turn the -- of an option into a dash
html_theme = "furo"
html_copy_source = html_show_copyright = False


def _add_sidebar(_app: Sphinx, page: str, source: list[str]) -> None:
    for caption, names in SIDEBAR.items() if page == root_doc else ():
        pages = "".join(f"docs/{name}\n" for name in names.split())
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{pages}```\n"


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, "README.html").read_bytes())


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_sidebar)
    app.connect("build-finished", _add_index)

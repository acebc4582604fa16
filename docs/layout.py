"""A hook for MkDocs: the site has the repository's layout, so the same links work in both."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The theme's files, every page, and each file that a page links to or shows."""
    docs = Path(config.docs_dir).resolve()
    root, pages = docs.parent, [*docs.parent.glob("*.md"), *docs.glob("*.md")]
    linked = {
        (page.parent / target).resolve()
        for page in pages
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    }
    ours = [
        File(str(path.relative_to(root)), str(root), config.site_dir, config.use_directory_urls)
        for path in sorted({*pages, *linked})
        if path.is_file() and path.is_relative_to(root)
    ]
    return Files([*(each for each in files if each.src_dir != config.docs_dir), *ours])

"""Adds a checksum to a generated text file, to detect later whether a user has edited it."""

import hashlib
from pathlib import Path

_HEADING = "# Written by scbf_safety, which replaces this file only if it is unchanged: "


def signed(body: str, heading: str = _HEADING) -> str:
    """`body`, preceded by a comment line that ends in its checksum."""
    return f"{heading}{hashlib.sha256(body.encode()).hexdigest()[:12]}\n{body}"


def is_signed(path: Path, heading: str = _HEADING) -> bool:
    """Whether a file is unchanged since `signed` produced it."""
    text = path.read_text(encoding="utf-8")
    return text == signed(text.partition("\n")[2], heading)

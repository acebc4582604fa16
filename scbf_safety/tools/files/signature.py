"""Text files that people may edit: a checksum tells whether one is still as it was written."""

import hashlib
from pathlib import Path

_HEADING = "# Written by scbf_safety, which replaces this file only if it is unchanged: "


def signed(body: str, heading: str = _HEADING) -> str:
    """The text under a comment that ends in its checksum."""
    return f"{heading}{hashlib.sha256(body.encode()).hexdigest()[:12]}\n{body}"


def is_signed(path: Path, heading: str = _HEADING) -> bool:
    """Whether a file is as `signed` made it."""
    text = path.read_text(encoding="utf-8")
    return text == signed(text.partition("\n")[2], heading)

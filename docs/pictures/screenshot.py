"""The first screen of a report, as Chromium shows it."""

import os
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

from docs.pictures import style
from scbf_safety.cli.main import main


def draw(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        main(["simulate", "paper-1", "--out", folder])
        flags = [f"--user-data-dir={folder}/profile", f"--screenshot={folder}/page.png"]
        flags += ["--window-size=1100,600", "--hide-scrollbars", "--disable-background-networking"]
        flags += ["--host-resolver-rules=MAP * ~NOTFOUND"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)  # as root it does not start without
        page = Path(folder, "report.html").as_uri()
        subprocess.run(["chromium", "--headless", *flags, page], check=True, capture_output=True)
        with Image.open(f"{folder}/page.png") as shot:
            style.few_colours(shot.convert("RGB")).save(path, optimize=True)

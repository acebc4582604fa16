"""The first screen of a report, as Chromium shows it."""

import os
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

from docs.pictures import style
from scbf_safety.cli.main import main

_MAP_ENDS = 555  # pixels down the page, below the controls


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
            first_screen = shot.convert("RGB").crop((0, 0, shot.width, _MAP_ENDS))
            style.few_colours(first_screen).save(path, optimize=True)

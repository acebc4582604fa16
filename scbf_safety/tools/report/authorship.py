"""Recognises result files written by any release, so that a user's files are never replaced."""

import json
import mmap
import re
from pathlib import Path

from scbf_safety.tools.files.output import file_that
from scbf_safety.tools.report.results import COLUMNS

_RELEASED_HEADER = "time,id,kind,x,y,heading,speed,turn_rate,nominal_turn_rate,safety_radius,status"
_HEADER = ",".join(COLUMNS)
_HEADERS = {f"{header}\n".encode() for header in (_RELEASED_HEADER, _HEADER, f"{_HEADER},height")}
_SUMMARY_KEYS = {"version", "title", "method", "separation_kept", "status_steps", "q_switches"}
_SUMMARY_START = '{\n  "version": '
_FOOTER = re.compile(rb"scbf_safety [\w.+]+\.</footer>")


def _is_table(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(max(map(len, _HEADERS))) in _HEADERS


def _is_summary(path: Path) -> bool:
    with path.open(encoding="utf-8") as file:
        if file.read(len(_SUMMARY_START)) != _SUMMARY_START:
            return False
        file.seek(0)
        return json.load(file).keys() >= _SUMMARY_KEYS


def _is_page(path: Path) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as page:
        return bool(_FOOTER.search(page))


RESULT_FILES = {
    "report.html": file_that(_is_page),
    "summary.json": file_that(_is_summary),
    "trajectories.csv": file_that(_is_table),
}

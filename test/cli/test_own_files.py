"""`--out` replaces what scbf wrote, and refuses before the run for anything else in the way."""

import os
import shutil
import time
from pathlib import Path

import pytest

from scbf_safety.cli.main import main

RELEASE = Path(__file__).parents[1] / "promises" / "0.1.0"
SIMULATE = ["simulate", str(RELEASE / "scenario.yaml"), "--record", "--out"]
REPLAY = ["replay", str(RELEASE / "results" / "bag"), "--out"]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_refused(command, out, name, capsys, monkeypatch):
    before = contents(out)
    monkeypatch.setattr("scbf_safety.tools.report.results.Results.__enter__", None)  # no run starts
    assert main([*command, str(out)]) == 2
    assert str(out / name) in capsys.readouterr().err
    assert contents(out) == before


@pytest.mark.parametrize("command", [SIMULATE, REPLAY], ids=["simulate", "replay"])
def test_results_are_replaced_again_and_again(tmp_path, command):
    (tmp_path / "notes.txt").write_text("mine")
    assert [main([*command, str(tmp_path)]) for _ in range(2)] == [0, 0]
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("command", "file", "named"),
    [
        (SIMULATE, "bag/day1/trial.mcap", "bag/day1"),
        (SIMULATE, "bag/bag.mcap", "bag/bag.mcap"),
        (SIMULATE, "bag", "bag"),
        (SIMULATE, "report.html", "report.html"),
        (SIMULATE, "report.html/index.html", "report.html"),
        (SIMULATE, "summary.json", "summary.json"),
        (SIMULATE, "trajectories.csv", "trajectories.csv"),
        (REPLAY, "filtered/notes.txt", "filtered/notes.txt"),
    ],
)
@pytest.mark.parametrize("text", [b"", b'{\n  "version": 1}', b"\xff\xfe"])
def test_a_users_file_is_named_and_stays(tmp_path, capsys, monkeypatch, command, file, named, text):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_bytes(text)
    assert_refused(command, tmp_path, named, capsys, monkeypatch)


@pytest.mark.parametrize("target", [RELEASE / "results" / "bag", "nowhere"])
def test_a_link_is_the_users(tmp_path, capsys, monkeypatch, target):
    (tmp_path / "bag").symlink_to(target)
    assert_refused(SIMULATE, tmp_path, "bag", capsys, monkeypatch)


def test_an_edit_in_a_released_bag_and_a_bag_of_another_program_stay(tmp_path, capsys, monkeypatch):
    out = shutil.copytree(RELEASE / "results", tmp_path / "out")
    path = out / "bag" / "parameters.yaml"
    text, written = path.read_text(), path.stat().st_mtime
    for edited, when in ((text + "# good\n", written), (text.replace("10", "9"), time.time() + 60)):
        path.write_text(edited)
        os.utime(path, (when, when))
        assert_refused(SIMULATE, out, "bag/parameters.yaml", capsys, monkeypatch)
    path.unlink()
    assert_refused(SIMULATE, out, "bag", capsys, monkeypatch)


def test_parameters_that_were_tuned_in_place_stay(tmp_path, capsys, monkeypatch):
    main([*SIMULATE, str(tmp_path)])
    path = tmp_path / "bag" / "parameters.yaml"
    path.write_text(path.read_text().replace("separation: 10", "separation: 12"))
    assert_refused(SIMULATE, tmp_path, "bag/parameters.yaml", capsys, monkeypatch)

from pathlib import Path

import pytest

from scbf_safety.errors import InputError
from scbf_safety.tools.files.output import file_that, output_folder

OLD = {"a": "old", "bag/0": "old", "notes": "mine"}
ENTRIES = {"a": file_that(lambda path: path.read_text() in ("old", "new")), "bag": lambda _: None}


def contents(folder):
    return {str(p.relative_to(folder)): p.read_text() for p in folder.rglob("*") if p.is_file()}


def write(out, names, text="new", inputs=(), then=None):
    with output_folder(out, ENTRIES, inputs) as folder:
        for name in names:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        if then:
            raise then


@pytest.fixture
def out(tmp_path):
    write(tmp_path / "deep" / "out", ["a", "bag/0"], "old")
    (tmp_path / "deep" / "out" / "notes").write_text("mine")
    return tmp_path / "deep" / "out"


def test_results_are_replaced_whole_and_other_files_stay(out):
    write(out, ["a", "bag/1"])
    assert contents(out) == {"a": "new", "bag/1": "new", "notes": "mine"}
    assert len(list(out.iterdir())) == 3


def test_an_interrupted_run_changes_nothing(out, tmp_path):
    for folder in (out, tmp_path / "fresh" / "deeper"):
        with pytest.raises(KeyboardInterrupt):
            write(folder, ["a"], then=KeyboardInterrupt)
    assert contents(out) == OLD
    assert not (tmp_path / "fresh").exists()


@pytest.mark.parametrize("failing", range(4))
def test_a_failure_while_moving_puts_the_old_result_back(out, monkeypatch, failing):
    rename, calls = Path.rename, iter(range(99))

    def flaky(source, target):
        if next(calls) == failing:
            raise OSError("disk error")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", flaky)
    with pytest.raises(OSError, match="disk error"):
        write(out, ["a", "bag/1"])
    assert contents(out) == OLD


def test_an_input_is_neither_replaced_nor_written_into(out):
    with pytest.raises(InputError, match="is an input"):
        write(out, ["a", "bag/1"], inputs=[out / "bag" / "0"])
    with pytest.raises(InputError, match="would change the input"):
        write(out / "bag" / "results", ["a"], inputs=[out / "bag"])
    assert contents(out) == OLD


def test_a_file_in_place_of_the_folder_is_named(out):
    with pytest.raises(InputError, match="notes: it is a file"):
        write(out / "notes", ["a"])


def test_a_file_that_comes_during_the_run_stays_and_so_do_the_results(out):
    def run():
        with output_folder(out, ENTRIES) as folder:
            (folder / "a").write_text("new")
            (out / "a").write_text("mine")

    with pytest.raises(InputError, match="the results are in") as refusal:
        run()
    assert (out / "a").read_text() == "mine"
    assert Path(str(refusal.value).rpartition(" in ")[2], "a").read_text() == "new"

"""Writes result folders all at once or not at all, and never overwrites a user's file."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from scbf_safety.errors import InputError

# Takes an existing file or folder, and returns the first path in it that scbf did not write, or
# None. It checks contents, because a name proves nothing and a stored list of our files could be
# stale.
Inspector = Callable[[Path], Path | None]


@contextmanager
def output_folder(
    folder: Path, entries: Mapping[str, Inspector], inputs: Iterable[Path] = ()
) -> Iterator[Path]:
    """Yield a temporary folder, whose `entries` are moved to `folder` if the block succeeds.

    Enter the block before doing the work, so that a conflicting file is reported at once. Other
    files in `folder` are left alone. An entry that is or contains one of `inputs` is never
    replaced.
    """
    _spare_inputs(folder, entries, inputs)
    if foreign := _in_the_way(folder, entries):
        raise InputError(f"{_not_ours(foreign)}; move it, or choose another --out")
    missing = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Inside the folder, so that every move is a rename within one file system.
        scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=folder))
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {cause}") from error
    try:
        new, old = scratch / "new", scratch / "old"
        new.mkdir()
        old.mkdir()
        yield new
        written = {each.name: entries[each.name] for each in sorted(new.iterdir())}
        if foreign := _in_the_way(folder, written):  # it appeared during the run
            aside = new.rename(folder / scratch.name.replace(".unfinished", "results"))
            raise InputError(f"{_not_ours(foreign)}; the results are in {aside}")
        _exchange(folder, list(written), new, old)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        with suppress(OSError):  # the folder is not empty
            for each in missing:
                each.rmdir()


def file_that(is_ours: Callable[[Path], object]) -> Inspector:
    """An `Inspector` for a plain file. A file that `is_ours` cannot read counts as the user's."""

    def inspect(path: Path) -> Path | None:
        with suppress(OSError, ValueError, RecursionError):
            if path.is_file() and not path.is_symlink() and is_ours(path):
                return None
        return path

    return inspect


def _spare_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    for source in (path.resolve() for path in inputs):
        if folder.resolve().is_relative_to(source):
            raise InputError(f"--out {folder} would change the input {source}; choose another")
        for name in names:
            if source.is_relative_to(folder.resolve() / name):
                raise InputError(f"{folder / name} is an input and would be replaced; change --out")


def _in_the_way(folder: Path, entries: Mapping[str, Inspector]) -> list[Path]:
    there = (name for name in entries if os.path.lexists(folder / name))
    return list(filter(None, (entries[name](folder / name) for name in there)))


def _not_ours(paths: list[Path]) -> str:
    names = ", ".join(map(str, paths))
    return f"will not replace {names}, which scbf did not write or which has been changed"


def _exchange(folder: Path, names: list[str], new: Path, old: Path) -> None:
    # All old entries leave before a new one arrives, so the two results never mix.
    moves = [(folder / name, old / name) for name in names if (folder / name).exists()]
    moves += [(new / name, folder / name) for name in names]
    try:
        for source, target in moves:
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.rename(source)
        raise

"""Result folders that change completely or not at all."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from scbf_safety.errors import InputError


@contextmanager
def output_folder(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """An empty folder to write into, whose entries move to `folder` if the block succeeds.

    Enter it before the work, so that an unwritable `folder` is found at once. Entries of `folder`
    with other names stay, and none that is or holds one of `inputs` is replaced.
    """
    sources = [path.resolve() for path in inputs]
    for source in sources:
        if folder.resolve().is_relative_to(source):
            raise InputError(f"--out {folder} would change the input {source}; choose another")
    is_new = not folder.exists()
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
        _exchange(folder, new, old, sources)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def _exchange(folder: Path, new: Path, old: Path, sources: list[Path]) -> None:
    names = sorted(entry.name for entry in new.iterdir())
    for name in names:
        if any(source.is_relative_to(folder.resolve() / name) for source in sources):
            raise InputError(f"{folder / name} is an input and would be replaced; change --out")
    # All old entries leave before a new one arrives, so the two results never mix.
    replaced = [name for name in names if (folder / name).exists()]
    moves = [(folder / name, old / name) for name in replaced]
    moves += [(new / name, folder / name) for name in names]
    try:
        for source, target in moves:
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.rename(source)
        raise

"""After `scbf compile`, no start compiles."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import scbf_safety
from scbf_safety.cli.compile import _install, enter_every_kernel
from scbf_safety.errors import InputError
from scbf_safety.kernels import cache


def entry_points():
    package = Path(scbf_safety.__file__).parent
    for path in package.rglob("*.py"):
        if "\n@entry_point" in path.read_text(encoding="utf-8"):
            name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
            for each in vars(importlib.import_module(name)).values():
                if hasattr(each, "py_func"):
                    yield f"{each.py_func.__module__}.{each.py_func.__name__}"


def test_every_entry_point_is_installed(tmp_path):
    """If a new one fails here, enter it when `Fleet` is built, or in `enter_every_kernel`."""
    code = (
        "import pathlib, sys; from scbf_safety.kernels import cache; from scbf_safety.cli import "
        "compile; compile.enter_every_kernel(); cache.INSTALLED = pathlib.Path(sys.argv[1]); "
        "compile._install()"
    )
    (tmp_path / "of_earlier_sources-0.kernel").touch()
    subprocess.run([sys.executable, "-c", code, tmp_path], cwd=tmp_path, check=True)
    assert {path.name.partition("-")[0] for path in tmp_path.iterdir()} == set(entry_points())


def test_where_nothing_can_be_kept_it_fails(tmp_path, monkeypatch):
    enter_every_kernel()
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "INSTALLED", tmp_path / "file")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    with pytest.raises(InputError, match="cannot write to"):
        _install()

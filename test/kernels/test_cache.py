"""The kernels' cache, on a small package of its own. Each `start` is what a new process does."""

import importlib.util
import logging
import os
import subprocess
import sys
from functools import partial

import pytest

from scbf_safety.kernels import cache, sources

ENTRY = """
from scbf_safety.kernels.jit import entry_point

@entry_point
def triple(x):
    return 3 * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch, caplog):
    """Imports and calls an entry point, and returns whether it had to compile."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "user"))
    monkeypatch.setattr(cache, "INSTALLED", tmp_path / "installed")
    monkeypatch.setattr(cache, "in_use", {})
    caplog.set_level(logging.WARNING)

    def run(folder="here"):
        path = tmp_path / folder / "entry.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(ENTRY)
        cache._say_once.cache_clear()
        caplog.clear()
        spec = importlib.util.spec_from_file_location(__name__, path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        assert module.triple(2.0) == 6.0
        return not module.triple.stats.cache_hits

    return run


def test_it_says_when_it_compiles_and_finds_the_code_after_the_package_has_moved(start, caplog):
    assert start()
    assert "about a minute" in caplog.text
    assert not start("elsewhere")
    assert caplog.text == ""


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
    ids=["empty", "cut short", "zeros", "one bit"],
)
def test_a_damaged_file_is_rebuilt(start, tmp_path, caplog, damage):
    start()
    (file,) = (tmp_path / "user").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert start()
    assert "damaged" in caplog.text
    assert not start()


def test_code_for_any_processor_serves_this_one(start, tmp_path):
    (tmp_path / "entry.py").write_text(ENTRY)
    # Numba stores the module's name only if it can find the module.
    code = f"import sys; m = sys.modules[{__name__!r}] = type(sys)({__name__!r}); "
    code += f"exec(compile({ENTRY!r}, 'entry.py', 'exec'), vars(m)); m.triple(2.0)"
    portable = os.environ | {"NUMBA_CPU_NAME": cache.ANY_PROCESSOR}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=portable, check=True)
    assert not start()


def read_only(*_arguments):
    raise OSError(30, os.strerror(30))


@pytest.mark.parametrize("folder", ["user", "installed"])
def test_a_warm_cache_is_used_where_nothing_can_be_written(start, tmp_path, monkeypatch, folder):
    start()
    (tmp_path / "user").rename(tmp_path / folder)
    monkeypatch.setattr(cache, "store", read_only)  # root would ignore the permissions
    assert not start()


def test_without_a_place_for_the_cache_it_runs_and_says_so(start, tmp_path, caplog):
    (tmp_path / "user").write_text("a file")
    assert start()
    assert "NUMBA_CACHE_DIR" in caplog.text


@pytest.mark.parametrize(
    "statement",
    [
        "from scbf_safety.far.callee import f",
        "from scbf_safety.far import (\n    other,\n    callee as c,\n)",
        "import scbf_safety.far.callee",
    ],
)
def test_the_key_follows_imports_and_nothing_else(tmp_path, statement):
    (tmp_path / "far").mkdir()
    files = {"entry": statement, "far/callee": "from scbf_safety.constants import N"}
    for name, text in (files | {"constants": "N = 1", "unused": ""}).items():
        (tmp_path / f"{name}.py").write_text(text)
    key = partial(sources.fingerprint, tmp_path / "entry.py", tmp_path)
    keys = [key()]
    for name in ("unused", "constants"):
        (tmp_path / f"{name}.py").write_text("N = 2")
        sources._read.cache_clear()
        keys.append(key())
    assert keys[0] == keys[1] != keys[2]

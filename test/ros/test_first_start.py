"""A start that has to compile."""

import signal

from scbf_safety.kernels.cache import COMPILING
from scbf_safety.names import READY


def test_the_node_says_so_at_once_and_can_be_stopped(probe, spawn, config_file, monkeypatch):
    monkeypatch.setenv("NUMBA_OPT", "1")  # nothing has been compiled like that
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(config_file().parent))
    process = spawn("safety_filter", "--config", config_file())
    probe.until(lambda: f"[safety_filter]: {COMPILING}" in process.log())
    assert READY not in process.log()
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0

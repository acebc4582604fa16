"""A node that is run for the length of a block."""

import os
import signal

from scbf_safety.ros import processes


def test_one_that_hangs_is_killed_at_the_end_of_the_block(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "_GRACE", 0.05)
    with processes.node_process("recorder", [], tmp_path) as process:
        process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WNOWAIT)
    assert process.returncode == -signal.SIGKILL

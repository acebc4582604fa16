"""SIGINT reaches the program whenever it comes in a solve, and spoils no answer."""

import ctypes
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from scbf_safety.decision.qp import interrupts


def next_byte(process):
    assert select.select([process.stderr], [], [], 30)[0], "the process stayed silent"
    return process.stderr.read(1)


@contextmanager
def solving(mode):
    command = [sys.executable, "-m", "test.decision.qp.solving_process", mode]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(command, cwd=Path(__file__).parents[3], **pipes) as process:
        try:
            while (byte := next_byte(process)) != b"\0":
                assert byte, "the process ended before it was ready"
            yield process
        finally:
            process.kill()


def test_a_handler_gets_every_signal_and_the_answers_stay_the_same():
    with solving("handler") as process:
        for k in range(40):
            time.sleep(0.002 * k)  # so that they fall in every phase of a solve
            process.send_signal(signal.SIGINT)
            assert next_byte(process) == b"!"


@pytest.mark.parametrize(("mode", "code"), [("default", -signal.SIGINT), ("rclpy", 0)])
def test_one_signal_ends_the_process(mode, code):
    with solving(mode) as process:
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == code


def test_an_osqp_that_hides_its_flag_still_solves(monkeypatch):
    """Minimise x² / 2 - 2 x, with x at most 1."""
    monkeypatch.setattr(interrupts, "_interrupt_flag", interrupts._interrupt_flag.__wrapped__)
    monkeypatch.setattr(ctypes, "CDLL", lambda _path: object())
    one, bounds = sparse.csc_matrix([[1.0]]), {"l": np.array([-1.0]), "u": np.array([1.0])}
    answer = interrupts.solve_uninterrupted(
        P=one, q=np.array([-2.0]), A=one, **bounds, verbose=False
    )
    assert answer.x == pytest.approx([1], abs=0.01)

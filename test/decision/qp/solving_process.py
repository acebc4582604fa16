"""Solves one QP over and over, for `test_interrupts.py` to interrupt."""

import os
import signal
import sys

import numpy as np
from scipy import sparse

from scbf_safety.decision.qp.sparse import _solve

rng = np.random.default_rng(0)
g = sparse.csc_matrix(rng.normal(size=(200, 100)))
problem = (g, rng.uniform(0, 1, 200), rng.normal(size=100), np.ones(100), 0)
expected = _solve(*problem)
assert np.isfinite(expected).all()


def running():
    return True


if sys.argv[1] == "handler":
    signal.signal(signal.SIGINT, lambda *_: os.write(2, b"!"))
else:
    signal.signal(signal.SIGINT, signal.default_int_handler)
if sys.argv[1] == "rclpy":
    import rclpy

    signal.signal(signal.SIGINT, lambda *_: None)  # only rclpy's own handler may end the loop
    rclpy.init()
    running = rclpy.ok

os.write(2, b"\0")
while running():
    assert np.array_equal(_solve(*problem), expected)

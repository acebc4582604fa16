"""The hybrid part: each pair's q, its jump map and its hysteresis. q = -1 is a starboard turn."""

import numpy as np

from scbf_safety.kernels.geometry import cross, dot
from scbf_safety.kernels.jit import allocating_kernel, kernel
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Floats, Integers, Table

UNSET = 0
# Rounding must not choose the side of an exactly head-on encounter: below this angle it is a tie.
_TIE = 1e-7
_BLOCK = 256  # pairs that are tested at once; few blocks hold a jump


@kernel
def shifted(shift: complex, q: int) -> complex:
    """R(qϑ), from R(ϑ)."""
    return complex(shift.real, q * shift.imag)


@kernel
def in_jump_set(q: int, p: complex, v_i: complex, shift: complex) -> bool:
    """Whether h2(q) - m2 ≥ δ.

    h2(q) - h2(-q) = 4 q sin ϑ (v_i × p), and the paper's δ = u d (1 - cos 2ϑ) = 2 u d sin² ϑ is
    half the synergy gap. Comparing squares needs no root.
    """
    to_port, bar = cross(v_i, p), shift.imag**2 * (dot(v_i, v_i) * dot(p, p))
    return (4.0 * q * to_port * abs(to_port) >= bar) & (bar > 0)


@kernel
def next_q(q: int, p: complex, v_i: complex, shift: complex) -> int:
    """The jump map: to the lower h2. A new pair starts there, and at -1 on a tie."""
    if q == UNSET:
        to_port, size = cross(v_i, p), dot(v_i, v_i) * dot(p, p)
        return 1 if to_port < 0 and to_port**2 > _TIE**2 * size else -1
    return -q if in_jump_set(q, p, v_i, shift) else q


@kernel
def jump(q: Integers, i: int, j: int, own: Body, other: Body, jumps: Integers) -> int:
    """Update and return one pair's q, and record any switch in `jumps`.

    jumps[0, 0] counts the switches, and a row (i, j, q) follows for each.
    """
    old = int(q[i, j])
    new = next_q(old, other.position - own.position, own.velocity, own.shift)
    if new != old:
        q[i, j] = new
        if old != UNSET and own.shift.imag != 0:
            line = jumps[0, 0] = jumps[0, 0] + 1
            jumps[line, 0], jumps[line, 1], jumps[line, 2] = i, j, new
    return new


@allocating_kernel
def jump_all(q: Integers, bodies: Table[Body], agents: int, jumps: Integers) -> None:
    """Update every pair's q, however far apart: within the hysteresis, q depends on its past."""
    x, y = np.empty(len(bodies)), np.empty(len(bodies))
    for j, body in enumerate(bodies):
        x[j], y[j] = body.position.real, body.position.imag
    for i in range(agents):
        for low in range(i + 1, len(bodies), _BLOCK):
            high = min(low + _BLOCK, len(bodies))
            if _any_due(q[i, low:high], x[low:high], y[low:high], bodies[i]):
                for j in range(low, high):
                    jump(q, i, j, bodies[i], bodies[j], jumps)


@kernel
def _any_due(q: Integers, x: Floats, y: Floats, own: Body) -> bool:
    """Whether some pair's q must change. Plain arrays and no branch let this run as SIMD."""
    position, velocity, shift, due = own.position, own.velocity, own.shift, False
    for k in range(len(q)):
        due |= (q[k] == UNSET) | in_jump_set(q[k], complex(x[k], y[k]) - position, velocity, shift)
    return due

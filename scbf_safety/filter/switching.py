"""The hybrid part: each pair's q, its jump map and its hysteresis. q = -1 is a starboard turn."""

from scbf_safety.filter.geometry import cross, dot
from scbf_safety.filter.jit import Record, Table, kernel

UNSET = 0
# Rounding must not choose the side of an exactly head-on encounter: below this angle it is a tie.
_TIE = 1e-7


@kernel
def shifted(shift: complex, q: int) -> complex:
    """R(qϑ), from R(ϑ)."""
    return complex(shift.real, q * shift.imag)


@kernel
def next_q(q: int, p: complex, v_i: complex, shift: complex) -> int:
    """The jump map: q takes the value of the lower h2 once h2(q) - m2 ≥ δ.

    h2(q) - h2(-q) = 4 q sin ϑ (v_i × p), and the paper's δ = u d (1 - cos 2ϑ) = 2 u d sin² ϑ is
    half the synergy gap. Comparing squares needs no root. A new pair starts at the lower h2, and
    at -1 on a tie.
    """
    to_port, size = cross(v_i, p), dot(v_i, v_i) * dot(p, p)
    if q == UNSET:
        return 1 if to_port < 0 and to_port**2 > _TIE**2 * size else -1
    return -q if 4 * q * to_port * abs(to_port) >= shift.imag**2 * size > 0 else q


@kernel
def jump(q: Table, i: int, j: int, own: Record, other: Record, jumps: Table) -> int:
    """Update one pair's q. jumps[0, 0] counts the jumps, and a line (i, j, q) follows for each."""
    old = int(q[i, j])
    new = next_q(old, other.position - own.position, own.velocity, own.shift)
    if new != old:
        q[i, j] = new
        if old != UNSET and own.shift.imag != 0:
            line = jumps[0, 0] = jumps[0, 0] + 1
            jumps[line, 0], jumps[line, 1], jumps[line, 2] = i, j, new
    return new


@kernel
def jump_all(q: Table, bodies: Table, agents: int, jumps: Table) -> None:
    """Update every pair's q, however far apart: within the hysteresis, q depends on its past."""
    for i in range(agents):
        own = bodies[i]
        for j in range(i + 1, len(bodies)):
            old = int(q[i, j])
            if next_q(old, bodies[j].position - own.position, own.velocity, own.shift) != old:
                jump(q, i, j, own, bodies[j], jumps)

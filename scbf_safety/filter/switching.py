"""The hybrid part: each pair's q, its jump map and its hysteresis. q = -1 is a starboard turn."""

from scbf_safety.filter.geometry import cross, dot
from scbf_safety.filter.jit import kernel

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
    return -q if q * to_port > 0 and 4 * to_port**2 >= shift.imag**2 * size else q

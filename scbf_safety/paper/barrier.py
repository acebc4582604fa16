"""The paper's barrier functions and their derivatives. Safe means h ≤ 0.

Throughout, p = p_j - p_i, d = |p|, u = |v_i|, and α0(h) = γ0 h. `shift` is the rotation R(qϑ)
and `penalty` is ε / (d u). With no shift and no penalty, h2 is h1.
"""

import math

from scbf_safety.kernels.geometry import TINY, dot, norm
from scbf_safety.kernels.jit import kernel


def printed_penalty(theta: float) -> float:
    """ε = 4 d u sin ϑ, as the paper prints it."""
    return 4 * math.sin(theta)


def tight_penalty(theta: float) -> float:
    """ε = 4 d u sin(ϑ/2), which is enough for h1 ≤ h2 because ‖I - R(ϑ)‖ = 2 sin(ϑ/2)."""
    return 4 * math.sin(theta / 2)


@kernel
def h0(p: complex, limit: float) -> float:
    """h0 = d_min² - d²"""
    return limit**2 - dot(p, p)


@kernel
def h1(p: complex, v_i: complex, v_j: complex, limit: float, gamma0: float) -> float:
    """h1 = ḣ0 + α0(h0), with ḣ0 = 2 pᵀ(v_i - v_j)"""
    return 2 * dot(p, v_i - v_j) + gamma0 * h0(p, limit)


@kernel
def h2(
    p: complex, v_i: complex, v_j: complex, limit: float, gamma0: float, shift: complex,
    penalty: float,
) -> float:  # fmt: skip
    """h2 = 2 pᵀ R(qϑ) v_i - 2 pᵀ v_j + α0(h0) + ε"""
    return h1(p, shift * v_i, v_j, limit, gamma0) + penalty * norm(p) * norm(v_i)


@kernel
def h2_drift(
    p: complex, v_i: complex, v_j: complex, a_i: complex, a_j: complex, gamma0: float,
    shift: complex, penalty: float,
) -> float:  # fmt: skip
    """ḣ2 while no agent turns: L_f h2 + Σ (L_g h2)_2 a, for the accelerations a_i and a_j.

    = 2 ṗᵀ(R v_i - v_j) + 2 pᵀ(R a_i - a_j) - 2 γ0 pᵀṗ + ε̇
    """
    p_dot = v_j - v_i
    d, u = norm(p), norm(v_i)
    d_dot = dot(p, p_dot) / max(d, TINY)
    u_dot = dot(v_i, a_i) / u if u > TINY else norm(a_i)
    return (
        2 * dot(p_dot, shift * v_i - v_j)
        + 2 * dot(p, shift * a_i - a_j)
        - 2 * gamma0 * dot(p, p_dot)
        + penalty * (d_dot * u + d * u_dot)
    )


@kernel
def h2_turn_gains(p: complex, v_i: complex, v_j: complex, shift: complex) -> tuple[float, float]:
    """(L_gi h2)_1 = 2 pᵀ R(qϑ) S v_i and (L_gj h2)_1 = -2 pᵀ S v_j"""
    return 2 * dot(p, shift * 1j * v_i), -2 * dot(p, 1j * v_j)

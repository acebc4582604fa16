"""Plane geometry. A vector is x + iy: the paper's R(ϑ) v is `unit(ϑ) * v`, and S v is `1j * v`."""

import math

from scbf_safety.kernels.jit import kernel

TINY = 1e-12
FADED = 3.0  # time constants, after which 95% of a manoeuvre is over
TURN_AWAY = 2.0  # rad that a vehicle may have to turn before it opens the distance


@kernel
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@kernel
def cross(a: complex, b: complex) -> float:
    """Positive where b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


@kernel
def norm(a: complex) -> float:
    """As `abs`, but faster because it does not guard against overflow."""
    return math.sqrt(dot(a, a))


@kernel
def unit(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


@kernel
def bearing(a: complex) -> float:
    return math.atan2(a.imag, a.real)


@kernel
def wrap(angle: float) -> float:
    """The same angle in [-π, π)."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@kernel
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def time_of_closest(offset: complex, velocity: complex, longest: float) -> float:
    """The t in [0, longest] at which offset + t * velocity is shortest."""
    return clip(-dot(offset, velocity) / (dot(velocity, velocity) + TINY**2), 0.0, longest)


@kernel
def faded_velocity(
    velocity: complex, turn_rate: float, surge: float, duration: float, time: float
) -> complex:
    """The velocity after `time`, under a turn and a change of speed that fade as e^(-t / T)."""
    spent, speed = -duration * math.expm1(-time / duration), norm(velocity)
    return velocity * unit(turn_rate * spent) * max(1 + surge * spent / (speed + TINY), 0.0)

"""A uniform current or wind, estimated from the fleet's odometry."""

import cmath
import math

_MEMORY = 60.0  # s
_ALONG_WEIGHT = 0.01
_PRIOR_WEIGHT = 1e-4


class DriftEstimate:
    """Least squares, with exponential forgetting, on velocity over ground = speed · e^{iψ} + drift.

    Across its heading a vehicle moves with the drift alone, so each report measures one component,
    and two headings give both. Along the heading the speed through the water has to be assumed, so
    that equation has a low weight, and matters only until the vehicle has turned.
    """

    def __init__(self, prior: complex) -> None:
        self._prior = prior
        self._time: float | None = None
        # The normal equations  a·d + b·conj(d) = c  for d, the drift less the prior.
        self._a, self._b, self._c = 0.0, 0j, 0j

    def observe(self, heading: float, velocity: complex, speed: float | None) -> None:
        """Add one report. `speed` is the one through the water, where it can be assumed."""
        forward = cmath.rect(1.0, heading)
        in_body = (velocity - self._prior) / forward
        self._add(1j * forward, in_body.imag, 1.0)
        if speed is not None:
            self._add(forward, in_body.real - speed, _ALONG_WEIGHT)

    def at(self, time: float) -> complex:
        """The estimate, east + i·north. Reports fade as `time` advances."""
        a, b, c = self._a, self._b, self._c
        fade = 1.0 if self._time is None else math.exp((self._time - time) / _MEMORY)
        self._time, self._a, self._b, self._c = time, a * fade, b * fade, c * fade
        a += _PRIOR_WEIGHT * max(a, 1.0)
        return self._prior + (a * c - b * c.conjugate()) / (a * a - abs(b) ** 2)

    def _add(self, direction: complex, component: float, weight: float) -> None:
        self._a += weight / 2
        self._b += weight / 2 * direction * direction
        self._c += weight * component * direction

"""Estimates velocity and turn rate from recent positions, without a moving average's lag.

Over a window just long enough for the noise seen so far, least squares fit

    p(t) = p0 + v t + a t² / 2,    or, where the heading ψ is known,    p(t) = p0 + b ∫ exp(iψ) dt,

where b is the velocity in the body frame.
"""

import cmath
import math
from collections import deque

import numpy as np

from scbf_safety.model.config import Limits

_WANTED_ERROR = 0.03  # target error of the velocity, as a share of `max_speed`
_LONGEST_TURN = 1.5  # rad at the turn limit: the longest window, as a parabola fits no longer arc
_MOST_POSITIONS = 200
_NOISE_MEMORY = 30  # positions
_JUMP = 6.0  # standard deviations of noise allowed before a step in position counts as a jump
# The variance of v at the end of n positions over a time T is this times σ² / (n T²).
_VARIANCE_OF_PARABOLA, _VARIANCE_OF_LINE = 192.0, 12.0


class Wake:
    """One vehicle's recent positions, and the velocity that is fitted to them."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._rows: deque[tuple[float, complex, float]] = deque(maxlen=_MOST_POSITIONS)
        self._variance, self._samples = 0.0, 0
        self._velocity: complex | None = None
        self._jumps = 0j  # the sum of all jumps, which is subtracted from the stored positions
        self._surprise = 0j

    @property
    def noise(self) -> float:
        """The standard deviation of each coordinate, from one position to the next, m."""
        return math.sqrt(self._variance)

    def shift(self, way: complex) -> None:
        """Allow for a change of the reference point by `way`, and discard the old headings."""
        self._jumps += way
        self._rows = deque(((*row[:2], math.nan) for row in self._rows), maxlen=_MOST_POSITIONS)

    def add(self, time: float, position: complex, heading: float) -> tuple[complex, float] | None:
        """Add a position, with a heading or NaN.

        Returns the velocity and turn rate, or None while there is only one position.
        """
        rows, longest = self._rows, _LONGEST_TURN / self._limits.turn_rate
        if rows and not 0 < time - rows[-1][0] <= max(longest, 5.0):
            rows.clear()
            self._velocity = None
        if self._velocity is not None:
            self._take_out_jump(time, position)
        rows.append((time, position - self._jumps, heading))
        if len(rows) < 2:
            return None
        times, places, headings = (np.array(column) for column in zip(*rows, strict=True))
        times, places = times - time, places - places[-1]
        self._measure_noise(times[-4:], places[-4:])
        steered = not math.isnan(heading + rows[-2][2])
        count = self._window(-times[::-1], longest, steered)
        times, places, headings = times[-count:], places[-count:], headings[-count:]
        if steered and not np.isnan(headings).any():
            self._velocity, turn_rate = _fit_by_heading(times, places, np.unwrap(headings))
        else:
            self._velocity, turn_rate = _fit_parabola(times, places, self._limits)
        return self._velocity, turn_rate

    def _take_out_jump(self, time: float, position: complex) -> None:
        """Remove a step that the vehicle cannot have made, unless the last step was similar."""
        assert self._velocity is not None
        then, last, _ = self._rows[-1]
        limits, interval = self._limits, time - then
        surprise = position - self._jumps - last - self._velocity * interval
        # In the worst case, the velocity is poorly known and has reversed.
        swing = (
            2.0 if self._samples < _NOISE_MEMORY / 3 else min(2, 0.5 + limits.turn_rate * interval)
        )
        possible = swing * limits.max_speed * interval + _JUMP * math.sqrt(2 * self._variance)
        repeated = abs(surprise - self._surprise) < abs(surprise) / 2
        self._surprise = surprise
        if self._samples >= 3 and abs(surprise) > possible and not repeated:
            self._jumps += surprise
            self._variance += possible**2 / _JUMP**2 / 4  # frequent jumps mean more noise

    def _measure_noise(self, times: np.ndarray, places: np.ndarray) -> None:
        """Update the noise from the third divided difference, which is near zero without noise."""
        if len(times) == 4:
            weights = 1 / np.prod(times[:, None] - times + np.eye(4), axis=1)
            variance = abs(weights @ places) ** 2 / (weights @ weights) / 2
            self._samples = min(self._samples + 1, _NOISE_MEMORY)
            self._variance += (variance - self._variance) / self._samples

    def _window(self, ages: np.ndarray, longest: float, steered: bool) -> int:
        factor = _VARIANCE_OF_LINE if steered else _VARIANCE_OF_PARABOLA
        counts = np.arange(1, len(ages) + 1)
        wanted = (_WANTED_ERROR * self._limits.max_speed) ** 2
        too_short = (factor * self._variance > wanted * counts * ages**2) & (ages < longest)
        return max(int(too_short.sum()) + 1, 2 if steered else 3)


def _fit_by_heading(
    times: np.ndarray, places: np.ndarray, headings: np.ndarray
) -> tuple[complex, float]:
    turns = np.diff(headings)
    chords = np.diff(times) * np.sinc(turns / math.tau) * np.exp(1j * (headings[1:] - turns / 2))
    way = np.r_[0, np.cumsum(chords)]
    way -= way.mean()
    in_body = np.vdot(way, places) / max(np.vdot(way, way).real, 1e-12)
    turn_rate = (headings[-1] - headings[0]) / -times[0]
    return complex(in_body) * cmath.rect(1.0, headings[-1]), float(turn_rate)


def _fit_parabola(times: np.ndarray, places: np.ndarray, limits: Limits) -> tuple[complex, float]:
    span = -times[0]
    powers = np.vander(times / span, min(len(times), 3), increasing=True)
    _, velocity, bend = (*np.linalg.lstsq(powers, places, rcond=None)[0], 0j)[:3]
    turn_rate = (2 * bend / velocity).imag / span if abs(velocity) > 0 else 0.0
    return complex(velocity / span), max(-limits.turn_rate, min(turn_rate, limits.turn_rate))

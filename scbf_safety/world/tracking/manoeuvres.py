"""Learns online how a body is manoeuvring, and how large the error of its prediction may be.

A prediction is stored at intervals, and one `horizon` later it is compared with what happened. Its
error e is expressed as the steady acceleration 2 e / horizon² that would have caused it. The root
mean square of that is the body's *spread*. Accelerations are complex numbers: along the track, plus
i times across it to port.
"""

import copy
import math
from collections import deque
from typing import NamedTuple

from scbf_safety.world.scales import Scales

# Times, in horizons.
_SAMPLING = 0.1  # between two samples of a body
_CLEAN_MEMORY = 0.1  # of an acceleration from exact velocities: as short as the sampling allows
_NOISY_MEMORY = 0.25  # and from noisy ones, which need averaging
# Memory of a body's errors: a ferry's spread shrinks again after it has left its berth
_RECORD = 3.0
_SETTLING = 0.5  # length of a body's own record at which it gets half the weight

_SHARED = 0.15  # the least weight of all bodies' variance: any body may do what the others do
_UNFORESEEN = 0.5  # of a present acceleration's square, since it may as well end as go on
_SPILL = 0.25  # of each variance goes to the other axis, since turning and slowing come together
_NOISE_MARGIN = 2.0  # times the expected noise is taken off a square, or its tail would count
_POOL_SAMPLES = 1000  # memory of the pooled statistics: minutes in a harbour, longer at sea
_UNDER_WAY = 0.1  # of the fleet's speed; a slower body has no track for its spread to lie along
_PRIOR, _PRIOR_COUNT = 0.6, 10  # the share of a manoeuvre that lasts, until that many were seen
_LASTING = 0.75  # the largest share, at which one lasts a horizon: no turn goes on for ever
_NEGLIGIBLE = 1e-3  # separations of error after a horizon: rounding, or a track as good as straight


class _PastState(NamedTuple):
    time: float
    position: complex
    velocity: complex
    acceleration: complex
    variances: tuple[float, float]  # of the position and of the velocity


class TrafficStatistics:
    """Statistics pooled over all bodies, used as the prior for a body with a short record.

    Attributes:
        duration: the time constant with which their manoeuvres die away, s. Zero until shown.
        variance: their mean squared spread along and across the track, at rest and under way.
    """

    def __init__(self) -> None:
        self.duration, self.variance = 0.0, [0j, 0j]
        self._counts = [0, 0]
        self._followed = self._weight = self._squares = self._span = 0.0

    def add_error(self, under_way: bool, squared: complex) -> None:
        self._counts[under_way] = count = min(self._counts[under_way] + 1, _POOL_SAMPLES)
        self.variance[under_way] += (squared - self.variance[under_way]) / count

    def add_manoeuvre(
        self, acceleration: complex, outcome: complex, span: float, interval: float
    ) -> None:
        """Fit the share g of an acceleration that the mean over the next `span` still had.

        Fading as e^(-t / T) gives g = 2 (x - 1 + e^-x) / x² with x = span / T, and nearly
        x = (1 / g - 1) (2 + g). The longer the `interval` between reports, the more of a manoeuvre
        is over before it is seen.
        """
        kept, weight = 1 - 1 / _POOL_SAMPLES, abs(acceleration)
        self._followed = kept * self._followed + (outcome * acceleration.conjugate()).real / weight
        self._weight, self._span = kept * self._weight + weight, kept * self._span + weight * span
        self._squares = kept**2 * self._squares + weight**2
        # One hard manoeuvre outweighs many gentle ones, so the fit may rest on very few.
        count = self._weight**2 / self._squares
        fit = min(max(self._followed / self._weight, 0.0), 1.0)
        prior = _PRIOR * math.exp(-interval / span)
        share = min((count * fit + _PRIOR_COUNT * prior) / (count + _PRIOR_COUNT), _LASTING)
        self.duration = self._span / self._weight * share / ((1 - share) * (2 + share))


class Manoeuvres:
    """One body's `forecast`: its turn rate and surge, and its spread along and across the track."""

    __slots__ = ("_mean", "_predictions", "_variance", "_watched", "due", "forecast")

    def __init__(self) -> None:
        self.due, self.forecast = -math.inf, (0.0, 0.0, 0.0, 0.0)
        self._predictions: deque[_PastState] = deque()
        self._mean, self._variance, self._watched = 0j, 0j, 0.0

    def observe(
        self, scales: Scales, statistics: TrafficStatistics, radius: float, time: float,
        position: complex, velocity: complex, variances: tuple[float, float] = (0.0, 0.0),
    ) -> None:  # fmt: skip
        """Take the body's safety radius and its state, once the time is `due`."""
        horizon, predictions, speed = scales.horizon(radius), self._predictions, abs(velocity)
        self.due = time + _SAMPLING * horizon
        under_way = bool(speed > _UNDER_WAY * scales.speed + 2 * math.sqrt(variances[1]))
        acceleration = 0j
        if predictions:
            acceleration = self._acceleration(horizon, time, velocity, variances[1], under_way)
        while predictions and time - predictions[0].time >= horizon:
            self._score(scales, statistics, horizon, time, position)
        predictions.append(_PastState(time, position, velocity, acceleration, variances))

        # Its own record counts for more, the longer it is. A manoeuvre under way widens the spread
        # at once, before it has spoilt a prediction.
        own = (1 - _SHARED) * self._watched / (self._watched + _SETTLING * horizon)
        present = _UNFORESEEN * complex(acceleration.real**2, acceleration.imag**2)
        variance = own * self._variance + (1 - own) * statistics.variance[under_way] + present
        along, across = variance.real, variance.imag
        mix = _SPILL if under_way else 1 / 2
        along, across = along + mix * (across - along), across + mix * (along - across)
        turn_rate = acceleration.imag / speed if under_way else 0.0
        spread = math.sqrt(along), math.sqrt(across)
        if max(spread) * horizon**2 / 2 < _NEGLIGIBLE * scales.separation:
            spread = 0.0, 0.0
        self.forecast = (turn_rate, acceleration.real, *spread)

    def move(self, shift: complex, turn: complex) -> None:
        """As `SourceTrack.move`."""
        self._predictions = deque(
            each._replace(position=shift + turn * each.position, velocity=turn * each.velocity)
            for each in self._predictions
        )

    def copy(self) -> "Manoeuvres":
        """An independent copy."""
        other = copy.copy(self)
        other._predictions = self._predictions.copy()
        return other

    def _acceleration(
        self, horizon: float, time: float, velocity: complex, variance: float, under_way: bool
    ) -> complex:
        """A fading mean of the changes of velocity, less what noise could explain."""
        last = self._predictions[-1]
        span, before = time - last.time, last.velocity
        change = complex(abs(velocity) - abs(before))
        if under_way and before:
            turn = velocity * before.conjugate()
            change += 1j * math.atan2(turn.imag, turn.real) * min(abs(velocity), abs(before))
        memory = max(horizon * (_NOISY_MEMORY if variance else _CLEAN_MEMORY), span)
        self._mean += (change / span - self._mean) * span / memory
        size, noise = abs(self._mean) ** 2, _NOISE_MARGIN * variance / memory**2
        return self._mean * (1 - noise / size) if size > noise else 0j

    def _score(
        self,
        scales: Scales,
        statistics: TrafficStatistics,
        horizon: float,
        time: float,
        position: complex,
    ) -> None:
        """Compare the oldest prediction with what happened, and update the error statistics."""
        old = self._predictions.popleft()
        step = (self._predictions[0].time if self._predictions else time) - old.time
        span, speed = time - old.time, abs(old.velocity)
        track = old.velocity / speed if speed else 1.0
        outcome = (position - old.position - old.velocity * span) / track * 2 / span**2
        if abs(old.acceleration) * span**2 / 2 > _NEGLIGIBLE * scales.separation:
            statistics.add_manoeuvre(old.acceleration, outcome, span, step)
        if statistics.duration:
            x = span / statistics.duration
            outcome -= old.acceleration * 2 * (x + math.expm1(-x)) / x**2
        noise = _NOISE_MARGIN * (2 * old.variances[0] + old.variances[1] * span**2) * 2 / span**4
        squared = complex(max(outcome.real**2 - noise, 0.0), max(outcome.imag**2 - noise, 0.0))
        under_way = bool(speed > _UNDER_WAY * scales.speed + 2 * math.sqrt(old.variances[1]))
        statistics.add_error(under_way, squared)

        self._watched = min(self._watched + step, max(_RECORD * horizon, 2 * step))
        self._variance += (squared - self._variance) * step / self._watched

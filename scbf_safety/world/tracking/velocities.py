"""Checks the velocity in an obstacle's reports, which may be far apart, against its positions."""

import math

from scbf_safety.world.reckoning import Reckoning
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.scatter import SIGMAS, Scatter

_SIGNAL = 4.0  # a leg is at least this many times as long as the noise allows for
_WRONG = 0.1  # of a leg: beyond what the growth of a coasting track allows for
_UNSEEN = 0.3  # of a leg more, where reports are a time scale apart: the body weaves between them
_WANDER = 0.25  # of the fleet's speed: as fast as noise may move a body while its size is unknown
_LEG = 0.6  # separations at least, where reports are too sparse to show their noise
_VERDICT = 2  # legs in a row, so that one jump of the position decides nothing


class TrackReckoning(Reckoning):
    """The check for one track. `shown` is the mean velocity measured over the last leg."""

    __slots__ = ("_corner", "shown")

    def __init__(self, time: float, position: complex) -> None:
        super().__init__(_VERDICT, time, position)
        self.shown = 0j

    def begin(self, time: float, position: complex) -> None:
        super().begin(time, position)
        self._corner = 0.0

    def update(
        self, scales: Scales, time: float, dt: float, before: complex, scatter: Scatter
    ) -> bool:
        """Take the last report, and the velocity stated `dt` before. True if `trusted` changed."""
        position, after = scatter.position, scatter.velocity or 0j
        self.reckoned += (before + after) * (dt / 2)
        # A change of velocity may have come at any time between the two reports.
        self._corner = corner = max(self._corner, abs(after - before) * dt / 2)
        if not (length := self.length(scales, position)):
            return False
        wander = scatter.velocity_variance * dt * (time - self._start)
        noise = SIGMAS * math.sqrt(2 * scatter.variance + wander)
        if length < _SIGNAL * noise or not (scatter.is_dense or length > _LEG * scales.separation):
            return False

        made_good, reckoned, duration = self.end(time, position)
        self.shown = made_good / duration
        share = _WRONG + _UNSEEN * min(dt / scales.time_scale, 1.0)
        allowed = share * length + noise + corner
        if not scatter.is_known:
            allowed = max(allowed, _WANDER * scales.speed * duration)
        return self.judge(abs(made_good - reckoned) <= allowed)

"""The measurement noise of one track: as its reports state it, until it has been measured."""

import copy
import math

from scbf_safety.model.reports import Track
from scbf_safety.world.noise import Noise
from scbf_safety.world.scales import Scales

SIGMAS = 3.0  # over both axes; one Gaussian error in 8,000 exceeds it
NEGLIGIBLE = 1e-4  # of the separation, or of the speed
UNDERRATED = 4.0  # a variance that rises by this factor shows that the last gains were too high
_DENSE = 0.5  # time scales between reports; further apart, a zigzag cannot be told from noise


class Scatter:
    """The noise of one track's reports. Variances are summed over both axes.

    Attributes:
        position, velocity, error: those of the last report.
        chord: the velocity between the last two positions, and None before the second.
        variance: the measurement variance that is used for the last position, m².
        is_dense: whether the last two came close enough together to show noise.
        is_hasty: whether the reports are dense and may be noisy, but their noise is not yet known.
    """

    __slots__ = (
        "_interval", "_noise", "_velocity_noise", "_worst", "chord", "error", "is_dense",
        "is_hasty", "position", "variance", "velocity",
    )  # fmt: skip

    def __init__(self, scales: Scales, report: Track) -> None:
        self.position, self.velocity = report.position, report.velocity
        self.chord: complex | None = None
        self._noise = Noise(NEGLIGIBLE * scales.separation)
        self._velocity_noise = Noise(NEGLIGIBLE * scales.speed)
        self.error = self._worst = report.position_error
        self._interval, self.is_dense, self.is_hasty = math.inf, False, False
        self.variance = self._weight(scales, report)

    @property
    def learnt(self) -> float:
        """The measured variance of the positions, m²."""
        return self._noise.variance

    @property
    def velocity_variance(self) -> float:
        """The measured variance of the stated velocities, m²/s²."""
        return self._velocity_noise.variance

    @property
    def is_known(self) -> bool:
        """Whether there have been enough reports to measure the noise."""
        return self._noise.known

    def update(self, scales: Scales, dt: float, report: Track) -> bool:
        """Take a report, `dt` after the last. True if it shows far more noise than was assumed."""
        if report.position_error > 2 * self._worst:  # what was learnt is of a better fix
            self._noise = Noise(NEGLIGIBLE * scales.separation)
        self._worst = max(report.position_error, self._worst / 2)
        self.error = report.position_error
        chord, before = (report.position - self.position) / dt, self._interval
        self.is_dense = is_dense = dt < _DENSE * scales.time_scale
        if is_dense and self.chord is not None:
            # Noise R on positions gives -2 R (1/dt + 1/before) / before between chords' changes.
            self._noise.add(chord - self.chord, dt * before * before / (2 * (dt + before)))
        else:
            self._noise.fade()
        if is_dense and report.velocity is not None and self.velocity is not None:
            self._velocity_noise.add(report.velocity - self.velocity)
        else:
            self._velocity_noise.fade()
        self.position, self.velocity = report.position, report.velocity
        self.chord, self._interval = chord, dt
        may_be_noisy = self.learnt > 0 or self._noise.samples <= 2
        self.is_hasty = is_dense and may_be_noisy and not self._noise.known
        assumed, self.variance = self.variance, self._weight(scales, report)
        return self.learnt > UNDERRATED * assumed

    def move(self, shift: complex, turn: complex) -> None:
        """As `SourceTrack.move`."""
        self.position = shift + turn * self.position
        self.velocity = self.velocity and turn * self.velocity
        self.chord = self.chord and turn * self.chord

    def copy(self) -> "Scatter":
        """An independent copy."""
        other = copy.copy(self)
        other._noise = copy.copy(self._noise)
        other._velocity_noise = copy.copy(self._velocity_noise)
        return other

    def _weight(self, scales: Scales, report: Track) -> float:
        stated = 0.0 if self._noise.known else 2 * report.position_error**2
        # An error spread evenly over a disc has half the squared radius as its variance.
        return max(stated, self._noise.variance, scales.declared_error**2 / 2)

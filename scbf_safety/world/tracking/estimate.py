"""One body's position and velocity: a Kalman filter that learns its own measurement noise.

The model is constant velocity under white acceleration, alike along both axes. The state is then
two complex numbers, and the covariance three real ones. Exact reports pass through unchanged.
"""

import math

from scbf_safety.world.noise import Noise
from scbf_safety.world.scales import Scales

FASTEST = 30.0  # times the fleet's speed: a speedboat among kayaks

_AGILITY = 0.1  # of its speed: how much a body's velocity changes in a time scale, one sigma
_MEMORY = 0.25  # time scales at most to average a position over: a stated velocity may be biased
_DENSE = 0.5  # time scales between reports; further apart, a zigzag cannot be told from noise
_NEGLIGIBLE = 1e-4  # of the separation, or of the speed
_UNDERRATED = 4.0  # a variance that rises by this factor shows that the last gains were too high
_SURPRISE = 9.0  # a squared innovation of three sigma is a manoeuvre


class Estimate:
    """The state at `time`, with `variance` for the position, in m² over both axes.

    `chord` is the velocity between the last two reported positions, and None before the second.
    """

    __slots__ = (
        "_covariance",
        "_interval",
        "_last_noise",
        "_last_velocity_noise",
        "_leap",
        "_velocity_noise",
        "_velocity_variance",
        "chord",
        "has_velocity",
        "noise",
        "position",
        "reported",
        "stated",
        "time",
        "variance",
        "velocity",
    )

    def __init__(
        self, scales: Scales, time: float, position: complex, velocity: complex | None,
        variance: float,
    ) -> None:  # fmt: skip
        self.time, self.position, self.velocity = time, position, velocity or 0j
        self.has_velocity = velocity is not None
        self.variance, self._covariance = variance, 0.0
        self._velocity_variance = 0.0 if self.has_velocity else (FASTEST * scales.speed) ** 2
        self.reported, self.stated = position, velocity
        self.chord: complex | None = None
        self._leap = 0.0  # the square of a surprise in the last stated velocity
        self.noise = Noise(_NEGLIGIBLE * scales.separation)
        self._velocity_noise = Noise(_NEGLIGIBLE * scales.speed)
        self._last_noise, self._last_velocity_noise, self._interval = variance, 0.0, math.inf

    def update(
        self, scales: Scales, time: float, position: complex, velocity: complex | None,
        variance: float, trusted: bool = True,
    ) -> None:  # fmt: skip
        """Take a later report, whose position has at least `variance`."""
        dt = time - self.time
        self._learn_noise(dt, position, velocity, dense=dt < _DENSE * scales.time_scale)
        self.time, self.reported, self.stated = time, position, velocity
        noise = variance if variance > self.noise.variance else self.noise.variance

        # Predict: P ← F P Fᵀ + q [dt³/3, dt²/2; dt²/2, dt].
        pp, pv, vv = self.variance, self._covariance, self._velocity_variance
        vv, self._leap = vv + self._leap, 0.0  # It may have been wild, and this position will tell.
        if noise > _UNDERRATED * self._last_noise:
            vv = max(vv, min(4 * noise / dt**2, (FASTEST * scales.speed) ** 2))
        self._last_noise, speed = noise, abs(self.velocity)
        change = _AGILITY * (speed if speed > scales.speed else scales.speed)
        q = change * change * dt / scales.time_scale if self.has_velocity else 0.0
        pp += dt * (2 * pv + dt * (vv + q / 3)) + noise * (dt / (_MEMORY * scales.time_scale)) ** 2
        pv += dt * (vv + q / 2)
        vv += q

        # Correct by the position. `kept` is one less the gain, so an exact report is taken exactly.
        innovation = position - self.position - self.velocity * dt
        total = pp + noise
        kept = noise / total
        p, v = position - kept * innovation, self.velocity + pv / total * innovation
        pp, pv, vv = pp * kept, pv * kept, vv - pv * pv / total

        if velocity is not None and trusted:
            noise, innovation = self._velocity_noise.variance, velocity - v
            if noise > _UNDERRATED * self._last_velocity_noise and self.noise.variance:
                vv = max(vv, noise)
            self._last_velocity_noise, squared = noise, abs(innovation) ** 2
            if squared > _SURPRISE * (vv + noise):
                vv = self._leap = squared
            if (total := vv + noise) > 0:
                kept = noise / total
                p, v = p + pv / total * innovation, velocity - kept * innovation
                pp, pv, vv = pp - pv * pv / total, pv * kept, vv * kept
        self.position, self.velocity, self.has_velocity = p, v, True
        self.variance, self._covariance = pp if pp > 0 else 0.0, pv
        self._velocity_variance = vv if vv > 0 else 0.0

    def adopt(self, time: float, position: complex, velocity: complex) -> None:
        """Take an exact report that follows a gap, across which a manoeuvre looks like noise."""
        self.time, self.position, self.reported, self.chord = time, position, position, None
        self.velocity = self.stated = velocity
        self._velocity_noise.interrupt()

    def move(self, shift: complex, turn: complex) -> None:
        """As `TrackedBody.move`."""
        self.position, self.reported = shift + turn * self.position, shift + turn * self.reported
        self.velocity *= turn
        self.stated = self.stated and turn * self.stated
        self.chord = self.chord and turn * self.chord

    def restart(self, velocity: complex) -> None:
        """Go on from a velocity that the positions show, in place of one that was wrong."""
        self._velocity_variance += abs(velocity - self.velocity) ** 2
        self.position, self.velocity = self.reported, velocity

    @property
    def variances(self) -> tuple[float, float]:
        """Of the position and of the velocity."""
        return self.variance, self._velocity_variance

    @property
    def velocity_error(self) -> float:
        """The standard deviation of the velocity, or of its reports if that is more, m/s."""
        return math.sqrt(max(self._velocity_variance, self._velocity_noise.variance))

    def _learn_noise(
        self, dt: float, position: complex, velocity: complex | None, dense: bool
    ) -> None:
        chord, before = (position - self.reported) / dt, self._interval
        if dense and self.chord is not None:
            # Noise R on positions gives -2 R (1/dt + 1/before) / before between chords' changes.
            self.noise.add(chord - self.chord, dt * before * before / (2 * (dt + before)))
        else:
            self.noise.interrupt()
        if dense and velocity is not None and self.stated is not None:
            self._velocity_noise.add(velocity - self.stated)
        self.chord, self._interval = chord, dt

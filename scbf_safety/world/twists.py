"""Checks the velocity in a vehicle's odometry against its positions, which take precedence."""

import cmath
import math

from scbf_safety.model.reports import SAME_INSTANT, Odometry
from scbf_safety.world.noise import Noise
from scbf_safety.world.reckoning import Reckoning
from scbf_safety.world.scales import Scales

# Shortest leg, in multiples of the position noise, which then explains under 30% of it
_SIGNAL = 15.0
_MISSED = 0.15  # of a leg: the error above which the twist's other frame is tried
_BETTER = 4.0  # factor by which the other frame must fit better
_FRAME_LEGS = 2  # in a row
# More for a rejected twist, since a spinning vehicle fits a few legs by chance
_FRAME_LEGS_IF_WRONG = 20
_WRONG = 0.35  # of a leg: more than a rough compass and a log in a tideway explain
_WRONG_LEGS = 5  # in a row; a receiver's wander does not last that long
_SMOOTH = 0.02  # of the speed: the noise that is left on a smoothed velocity, about 1° of course
_LONGEST_MEMORY = 0.5  # time scales
_SHORTEST_MEMORY = 0.5  # s, for a velocity from positions: receivers give 2 to 10 a second


def fits_both_frames(heading: float) -> bool:
    """Whether the heading is so near east that body and world twists cannot be told apart."""
    return abs(math.remainder(heading, math.tau)) <= _MISSED


class Twists:
    """One vehicle's estimated `velocity`, in its own frame.

    Attributes:
        in_body: whether the twist is read in the body frame. Positions can overrule the setting.
        missing, wrong: the twist is zero, or fits neither frame, so the positions are used instead.
    """

    __slots__ = (
        "_chord", "_declared_in_body", "_driven", "_fix", "_fixed", "_for_other_frame",
        "_has_agreed", "_noise", "_otherwise", "_position_noise", "_reckoning", "_shown", "_smooth",
        "_start", "_stated", "_time", "in_body", "missing", "velocity", "wrong",
    )  # fmt: skip

    def __init__(self, scales: Scales, in_body: bool) -> None:
        self.velocity, self.in_body, self.missing, self.wrong = 0j, in_body, False, False
        self._has_agreed, self._declared_in_body = False, in_body
        self._reckoning = Reckoning(_WRONG_LEGS, math.nan, 0j)
        self._noise = Noise(_SMOOTH * scales.speed)
        self._position_noise = Noise(0.0)
        self._time = self._start = self._fixed = math.nan
        self._fix = self._otherwise = self._chord = 0j
        self._stated = self._driven = self._smooth = self._shown = 0j  # in the body frame
        self._for_other_frame = 0

    def update(
        self, scales: Scales, time: float, report: Odometry, velocity: complex, heading: float,
        position: complex | None, drift: complex,
    ) -> None:  # fmt: skip
        """Take the velocity as `in_body` reads it, and the position, or None if that was rejected.

        Noise is estimated without the `drift`, which rotates in the body frame with every turn.
        """
        dt, forward = time - self._time, cmath.rect(1.0, heading)
        stated, planar = velocity / forward, complex(report.twist[0], report.twist[1])
        driven = stated - drift / forward
        if not dt <= scales.source_timeout:
            self._time, self._smooth, self._fixed = time, driven, math.nan
        elif dt >= SAME_INSTANT:
            self._time = time
            self._reckoning.reckoned += velocity * dt
            self._otherwise += (planar if self.in_body else planar * forward) * dt
            self._noise.add(driven - self._driven)
        self._stated, self._driven = stated, driven
        if position is not None:
            self._take_position(scales, time, position, forward)

        self.missing = not velocity and self._moves(scales, time)
        if self.missing or self.wrong:
            velocity = self._shown * forward
        elif self._noise.variance and velocity and dt > 0:
            gain = 2 * (_SMOOTH * scales.speed) ** 2 / self._noise.variance
            gain = max(gain, dt / (_LONGEST_MEMORY * scales.time_scale))
            self._smooth += min(gain, 1.0) * (driven - self._smooth)
            velocity = self._smooth * forward + drift
        else:
            self._smooth = driven
        self.velocity = velocity

    @property
    def overruled(self) -> bool:
        """Whether the twist is read otherwise than the settings say."""
        return self.missing or self.wrong or self.in_body != self._declared_in_body

    @property
    def confirmed(self) -> bool:
        """Whether the positions have confirmed the twist's frame, or are used instead of it."""
        return self._has_agreed or self.missing or self.wrong

    def interrupt(self) -> None:
        """Mark a jump, so that no velocity is derived between the last position and the next."""
        self._fixed = math.nan

    def _memory(self, scales: Scales) -> float:
        """The averaging time, s, that keeps the velocity noise near a tenth of the speed."""
        return max(_SHORTEST_MEMORY, 10 * self._position_error(scales) / scales.speed)

    def _position_error(self, scales: Scales) -> float:
        return max(scales.declared_error, math.sqrt(self._position_noise.variance))

    def _moves(self, scales: Scales, time: float) -> bool:
        memory = self._memory(scales)
        noise = 2 * self._position_error(scales) / memory
        return time - self._start >= memory and abs(self._shown) > max(scales.slowest, noise)

    def _take_position(
        self, scales: Scales, time: float, position: complex, forward: complex
    ) -> None:
        dt = time - self._fixed
        if dt < SAME_INSTANT:
            return
        if dt != dt:
            self._start = time
            self._position_noise.interrupt()
            self._reckoning.begin(time, position)
            self._otherwise = 0j
        else:
            chord = (position - self._fix) / dt
            self._position_noise.add(chord - self._chord, dt * dt / 4)
            self._chord = chord
            if self.wrong or not self._stated:  # the mean rate at first, then a fading mean
                gain = max(dt / (time - self._start), -math.expm1(-dt / self._memory(scales)))
                self._shown += gain * (chord / forward - self._shown)
            else:
                self._start, self._shown = time, 0j
            self._judge_leg(scales, time, position, forward)
        self._fixed, self._fix = time, position

    def _judge_leg(self, scales: Scales, time: float, position: complex, forward: complex) -> None:
        reckoning = self._reckoning
        length = reckoning.length(scales, position)
        if not length or length < _SIGNAL * self._position_error(scales):
            return
        made_good, reckoned, duration = reckoning.end(time, position)
        miss, other_miss = abs(made_good - reckoned), abs(made_good - self._otherwise)
        judged = length > 2 * scales.slowest * duration and bool(reckoned)
        agrees, self._otherwise = miss <= _WRONG * length, 0j
        fits_alone = agrees and other_miss > max(miss, _MISSED * length)
        self._has_agreed = self._has_agreed or fits_alone

        # A body twist that points straight ahead is accepted as such, whatever the current does.
        straight = self.in_body and abs(self._stated.imag) < _MISSED / 2 * self._stated.real
        other = miss > _MISSED * length and miss > _BETTER * other_miss and not straight
        self._for_other_frame = self._for_other_frame + 1 if judged and other else 0
        if self._for_other_frame >= (_FRAME_LEGS_IF_WRONG if self.wrong else _FRAME_LEGS):
            self.in_body, self._for_other_frame, self._has_agreed = not self.in_body, 0, False
            reckoning.trust()
            self._noise.interrupt()
        elif reckoning.judge(agrees if judged else reckoning.trusted):
            self._shown = self._chord / forward
        self.wrong = not reckoning.trusted

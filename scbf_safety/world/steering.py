"""A watch on one vehicle: what it does, against what it was sent.

Times are in turns and rates in shares of the turn limit, as in `response`. Angles are radians.
"""

import math
from collections import deque

from scbf_safety.settings.config import Settings
from scbf_safety.world.response import WINDOW, LearntResponse, ResponseFit

_DEAD_BAND = 0.25  # a planner's command below this may only be holding the vehicle against the wind
_GENTLEST = 0.03  # and any command below this is lost in the autopilot
_IDLE_WINDOW = 6 * WINDOW  # while a vehicle goes straight as it is told, there is little to learn
_MOST_TRIM = 0.2  # the steady command that an honest vehicle may need to go straight
_CALM_MEMORY = 5.0  # turns over which the trim and the yawing are learnt
_LATELY = 2.0  # turns over which commands and surprises add up: longer than a wave
_CRUISING = 0.2  # rad of commands lately, below which the vehicle only holds its course
_HEEDED = 0.03  # rad of answer that show a vehicle to be listening

_MISSED = 0.5  # rad of commands unanswered; an honest hull is well into its turn by then
_RECENT = 0.1  # rad of commands over which the answer is averaged
_DEAF = 0.1  # the share of a command that is no answer at all
_UNBIDDEN = 0.9  # rad of turning that nobody ordered; a lag explains up to 0.6 at a reversal
_YAW_SIGMAS = 5.0  # a seaway makes the heading swing, and both bars rise with that
_WIDEST_SWING = 0.6  # rad, or a fault could teach the watch to put up with it

_EVIDENCE = 0.15  # turns at the full rate, before a fit is planned with
_SURE = 0.4  # and before it is named; twice that for a fit that is not close
_FITS, _CLOSE_FIT = 0.8, 0.95  # shares of the turning that a fit explains
_OUTDOES = 10.0  # times less than a constant turn that a mirrored fit must leave unexplained
_VARIED = 0.005  # and the least that a constant turn must leave
_WEAK, _VERY_WEAK = 0.8, 0.6  # gains that are planned with, and named. Honest hulls hold 0.9.
_LATE, _VERY_LATE = 0.15, 0.6  # delay and lag beyond those declared, likewise
_GAIN_STEP = 0.1  # the relative change of the gain that is worth new plans
_DECLARED = LearntResponse()


class SteeringWatch:
    """Whether a vehicle `follows` its commands, and the `response` with which to plan for it."""

    __slots__ = (
        "_agent", "_answered", "_asked", "_fit", "_heading", "_heeded", "_lag", "_last", "_latency",
        "_lifetime", "_limit", "_missed", "_ordered", "_sent", "_time", "_trim", "_turned",
        "_unbidden", "_yaw", "follows", "response",
    )  # fmt: skip

    def __init__(self, agent: str, settings: Settings) -> None:
        self.follows, self.response = True, _DECLARED
        self._agent, self._limit = agent, settings.filter.limits_of(agent).turn_rate
        self._fit = ResponseFit()
        self._sent: deque[tuple[float, float, bool]] = deque()  # when it acts, rate, avoiding
        self._time, self._heading, self._turned, self._last = math.nan, 0.0, 0.0, math.nan
        self._asked = self._answered = self._missed = self._unbidden = 0.0
        self._trim = self._yaw = self._ordered = self._heeded = 0.0
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        """Take the declared latency and lag, and the time for which a command holds."""
        self._latency, lag = settings.filter.delays_of(self._agent)
        self._lag = lag * self._limit
        self._lifetime = settings.source_timeout

    @property
    def departs(self) -> bool:
        """Whether there may be something to say of it."""
        return not self.follows or self.response is not _DECLARED

    @property
    def mirrored(self) -> bool:
        """Whether it turns as far as it is told, but the other way."""
        return self.response.gain < 0

    @property
    def weak(self) -> bool:
        """Whether it turns much less than declared."""
        return self._is_sure and 0 < self.response.gain < _VERY_WEAK

    @property
    def late(self) -> bool:
        """Whether it turns much later than declared."""
        return self._is_sure and self.response.delay + self.response.lag > _VERY_LATE

    @property
    def _is_sure(self) -> bool:
        close = self.response.explained > _CLOSE_FIT
        return self.response.evidence > (_SURE if close else 2 * _SURE)

    def sent(self, now: float, turn_rate: float, avoiding: bool) -> None:
        """Note a command that has left for the vehicle, and whether it is the filter's own."""
        sent = self._sent
        sent.append((now + self._latency, turn_rate / self._limit, avoiding))
        oldest = now - 2 * self._lifetime - WINDOW / self._limit
        while sent[0][0] < oldest:
            sent.popleft()

    def observe(self, time: float, heading: float | None) -> None:
        """Take the heading, or None where the vehicle cannot be expected to steer."""
        if heading is None or not time - self._last <= self._lifetime:
            self._time, self._turned = time, 0.0
        else:
            self._turned += math.remainder(heading - self._heading, math.tau)
        self._heading, self._last = (0.0, math.nan) if heading is None else (heading, time)
        duration = (time - self._time) * self._limit
        if duration >= WINDOW and (duration >= _IDLE_WINDOW or not self._is_idle(duration)):
            if command := self._command(self._time, time):
                self._judge(duration, command[0], self._turned / duration, command[1])
            self._time, self._turned = time, 0.0

    def _is_idle(self, duration: float) -> bool:
        asked = self._sent[-1][1] if self._sent else 0.0
        return abs(asked) + abs(self._turned) / duration + abs(self._ordered) < _GENTLEST

    def _command(self, start: float, end: float) -> tuple[float, bool] | None:
        """The mean command over a span, and whether it avoided. None if some of it had none."""
        total, until, avoiding = 0.0, end, False
        for acting, rate, own in reversed(self._sent):
            if acting < until:
                if until - acting > self._lifetime:
                    break
                total, avoiding = total + rate * (until - max(acting, start)), avoiding or own
                if acting <= start + 1e-6:
                    return total / (end - start), avoiding
                until = acting
        return None

    def _judge(self, duration: float, command: float, turning: float, avoiding: bool) -> None:
        command, fading = command - self._trim, math.exp(-duration / _LATELY)
        expected = self._fit.expect(duration, command, self._lag)
        surplus = turning - self.response.gain * expected
        self._unbidden = self._unbidden * fading + surplus * duration
        self._ordered = self._ordered * fading + command * duration
        swing = min(_YAW_SIGMAS * math.sqrt(self._yaw), _WIDEST_SWING)
        if abs(self._ordered) > _GENTLEST + swing / 2:  # or else the commands only answer the waves
            self._fit.learn(duration, command, turning)
        if self.follows and not avoiding and abs(self._ordered) < _CRUISING:
            weight = min(duration / _CALM_MEMORY, 1.0)
            self._yaw += weight * (self._unbidden**2 - self._yaw)
            self._trim = max(-_MOST_TRIM, min(self._trim - weight * surplus, _MOST_TRIM))

        # Of a vehicle that has just answered, a gentle command may only be holding the heading.
        if abs(expected) > (_GENTLEST if avoiding and self._heeded < _HEEDED else _DEAD_BAND):
            self._heeded += turning * duration * math.copysign(1, expected)
            self._weigh_answer(abs(expected) * duration, turning / expected, swing)
        if not avoiding:
            self._heeded *= math.exp(-duration / _CALM_MEMORY)
        self._heeded = min(self._heeded, _MISSED)
        self._decide(swing)

    def _weigh_answer(self, angle: float, share: float, swing: float) -> None:
        """Commands add up while the share that is answered stays next to nothing, or below."""
        fading = math.exp(-angle / (_RECENT + swing))
        self._asked = self._asked * fading + angle
        self._answered = self._answered * fading + angle * share
        share = self._answered / self._asked
        self._missed = self._missed + angle * (1 - max(share, -1.0)) if share < _DEAF else 0.0

    def _decide(self, swing: float) -> None:
        fit = self._fit.best
        fits = fit.explained > _FITS and abs(fit.gain) > _DEAF
        answers = fits and fit.gain > 0 and fit.evidence > _EVIDENCE
        # A pilot who holds a turn is opposed by the planner too, but does not vary with it.
        varies = 1 - fit.steady > max(_OUTDOES * (1 - fit.explained), _VARIED)
        opposes = fits and fit.gain < 0 and varies
        strays = self._missed > _MISSED + swing or abs(self._unbidden) > _UNBIDDEN + swing
        if self.follows and strays:
            self.follows, self.response = False, _DECLARED
            if not opposes:
                self._fit.forget()
        elif answers:
            if not self.follows:
                self.follows, self._missed, self._unbidden = True, 0.0, 0.0
            self.response = self._planned(fit)
        elif not self.follows and opposes:
            self.response = self._planned(fit)
        elif not self.follows and fit.evidence > _SURE and not (fits and self.mirrored):
            self.response = _DECLARED
            self._fit.forget()

    def _planned(self, fit: LearntResponse) -> LearntResponse:
        """A fit, with what is near enough to the declared or the present response left as it is."""
        gain = fit.gain if abs(fit.gain) < _WEAK else math.copysign(1.0, fit.gain)
        if abs(gain) < 1 and abs(gain - self.response.gain) < _GAIN_STEP * abs(gain):
            gain = self.response.gain
        late = fit.delay + fit.lag > _LATE
        if gain == 1 and not late:
            return _DECLARED
        return fit._replace(gain=gain, delay=fit.delay * late, lag=fit.lag * late)

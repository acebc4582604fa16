"""Compares one vehicle's turning with its commands, and picks the response to plan with.

The result may only make the filter more careful: a vehicle is never planned as stronger or quicker
than declared. Every finding expires unless the evidence keeps supporting it.

Units are those of `response.py`: time is in *turns* (the time to turn one radian at the turn
limit), and rates are shares of that limit. Angles are in radians.
"""

import math

from scbf_safety.settings.config import Settings
from scbf_safety.world.obedience import DEAF, LATELY, Obedience
from scbf_safety.world.response import WEAK, LearntResponse, ResponseFit
from scbf_safety.world.scales import Scales
from scbf_safety.world.turning import GENTLEST, TurnRecord, Window

_EVIDENCE = 0.15  # turns at the full rate that are needed before plans use a fit
_SURE = 0.4  # the same, before a warning; twice as many for a fit that is not close
_FITS, _CLOSE_FIT = 0.8, 0.95  # shares of the turning that a fit explains
_OUTDOES = 10.0  # ratio of residuals at which a fit rules out a constant turn
_VARIED = 0.005  # the least share that a constant turn must leave unexplained to be ruled out
_VERY_WEAK = 0.6  # the gain below which a warning is given
_LATE, _VERY_LATE = 0.15, 0.6  # extra delay plus lag that plans use, and that gives a warning
_GAIN_STEP = 0.1  # the relative change of the gain that is worth new plans
_REFUTED = 0.1  # rad by which the declared response must fit better, to discard the learnt one
# Time scales for which a finding is kept while no turn tests it:
_SUSPICION = 8.0  # disobedience: long enough to last through an encounter
_KNOWLEDGE = 30.0  # a learnt response, which changes less often than who steers
_WITNESS = 2.0  # turns to wait for the course to show whether the heading's sign is wrong
_SETTLING = 3.0  # times its latency and lag, in which a hull comes out of a pilot's last turn
_LEAST_SETTLING = 1.0  # turns, since a hull lags even where that is not declared
_DECLARED = LearntResponse()


class SteeringWatch:
    """Whether a vehicle `follows` its commands, and the `response` with which to plan for it.

    Attributes:
        is_heading_proven: False while its heading may yet turn out to count clockwise.
        is_manual: whether a pilot is declared to steer. `follows` is then False, untested.
    """

    __slots__ = (
        "_accused", "_agent", "_fit", "_limit", "_obedience", "_outdone", "_settling",
        "_time_scale", "_untested", "_way", "follows", "is_heading_proven", "is_manual",
        "response", "turning",
    )  # fmt: skip
    response: LearntResponse
    _untested: float
    _accused: float
    _way: float

    def __init__(self, agent: str, settings: Settings) -> None:
        self._agent, self._limit = agent, settings.filter.limits_of(agent).turn_rate
        self.turning = TurnRecord(self._limit, settings.source_timeout)
        self._obedience, self.is_heading_proven = Obedience(), True
        self._fit, self.is_manual, self._settling = ResponseFit(0.0, 0.0), False, 0.0
        self._start_afresh()
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        """Take the declared latency and lag, and the time for which a command holds."""
        self.turning.lifetime = settings.source_timeout
        self._time_scale = Scales(settings, self._agent).time_scale * self._limit
        latency, lag = (each * self._limit for each in settings.filter.delays_of(self._agent))
        if (latency, lag) != self._fit.declared:
            self._fit = ResponseFit(latency, lag)
            self.response = self.response._replace(delay=0.0, lag=0.0)

    def hand_over(self, to_pilot: bool) -> None:
        """Record a handover to or from a pilot. Keep the learnt response; clear disobedience."""
        if to_pilot != self.is_manual:
            self.is_manual, self.follows = to_pilot, not (to_pilot or self.mirrored)
            delays = sum(self._fit.declared) + self.response.delay + self.response.lag
            self._settling = _LEAST_SETTLING + _SETTLING * delays
            self._way = self._accused = self._outdone = 0.0
            self._obedience.acquit()
            if self.response is _DECLARED:  # the pilot may have turned before the handover
                self._fit.forget()

    @property
    def departs(self) -> bool:
        """Whether the vehicle is disobedient, or responds otherwise than declared."""
        return not self.follows or self.response is not _DECLARED

    @property
    def turns_wrong_way(self) -> bool:
        """Whether its heading has gone against its commands."""
        return not self.follows and self._way < 0

    @property
    def awaits_witness(self) -> bool:
        """Whether a wrong-way turn may still prove to be a heading sensor with the wrong sign."""
        return self.turns_wrong_way and not self.is_heading_proven and self._accused < _WITNESS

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

    def take(self, window: Window, can_steer: bool) -> None:
        """Take a window of `turning`, and whether the vehicle could be expected to answer in it."""
        obedience = self._obedience
        window = Window(window.duration, window.command - obedience.trim, *window[2:])
        self._fit.expect(window.duration, window.command)
        if self.is_manual:
            return
        if self._settling > 0:
            self._settling -= window.duration
            return
        self._untested += window.duration / self._time_scale
        if self.follows:
            self._way *= math.exp(-window.duration / LATELY)
        self._way += window.command * window.turning * window.duration
        self._accused = 0.0 if self.follows else self._accused + window.duration
        if can_steer:
            self._judge(window)
        else:
            obedience.acquit()
        self.turning.ordered = obedience.ordered
        if self._untested > (_KNOWLEDGE if self.follows or self.mirrored else _SUSPICION):
            self._start_afresh()

    def _start_afresh(self) -> None:
        self.follows, self.response = True, _DECLARED
        self._outdone = self._untested = self._accused = 0.0
        self._way = 0.0  # positive if it has lately turned the way that it was told
        self._fit.forget()
        self._obedience.acquit()

    def _judge(self, window: Window) -> None:
        fit, obedience, (duration, command, turning, _) = self._fit, self._obedience, window
        expected, gain = fit.expected[fit.index if _fits(fit.best) else 0], self.response.gain
        if self.response is not _DECLARED and self._is_refuted(window, gain * expected):
            self._start_afresh()
            expected, gain = fit.expected[0], 1.0
        strayed = obedience.weigh(window, expected, gain, fit.expected, calm=self.follows)
        # Smaller commands only correct for waves.
        is_tested = abs(obedience.ordered) > GENTLEST + obedience.swing / 2
        if is_tested:
            fit.learn(duration, command, turning)
        if strayed or (is_tested and (self.follows or self.mirrored)):
            self._untested = 0.0
        self._decide()

    def _is_refuted(self, window: Window, foreseen: float) -> bool:
        """Whether it has lately turned as declared, and by more than what was learnt allows."""
        declared, turning = self._fit.expected[0], window.turning
        gained = abs(turning - foreseen) - abs(turning - declared)
        fading = math.exp(-window.duration / LATELY)
        self._outdone = max(self._outdone * fading + gained * window.duration, 0.0)
        return self._outdone > _REFUTED + self._obedience.swing

    def _decide(self) -> None:
        fit = self._fit.best
        answers = _fits(fit) and fit.gain > 0 and fit.evidence > _EVIDENCE
        # A pilot's steady turn also opposes the planner's commands, but does not vary with them.
        varies = 1 - fit.steady > max(_OUTDOES * (1 - fit.explained), _VARIED)
        opposes = _fits(fit) and fit.gain < -_VERY_WEAK / 2 and varies
        if self.follows and self._obedience.strays:
            self.follows, self.response = False, _DECLARED
            if not opposes:
                self._fit.forget()
        elif answers:
            if not self.follows:
                self.follows = True
                self._obedience.acquit()
            self.response = self._planned(fit)
        elif not self.follows and opposes:
            self.response = self._planned(fit)
        elif fit.evidence > _SURE and (fit.explained <= _FITS or abs(fit.gain) <= DEAF):
            if self.departs:
                self._fit.forget()
            self.response = _DECLARED

    def _planned(self, fit: LearntResponse) -> LearntResponse:
        """The response to plan with. Small differences from the declared or present are ignored."""
        gain = fit.gain if abs(fit.gain) < WEAK else math.copysign(1.0, fit.gain)
        if abs(gain) < 1 and abs(gain - self.response.gain) < _GAIN_STEP * abs(gain):
            gain = self.response.gain
        late = fit.delay + fit.lag > _LATE
        if gain == 1 and not late:
            return _DECLARED
        return fit._replace(gain=gain, delay=fit.delay * late, lag=fit.lag * late)


def _fits(fit: LearntResponse) -> bool:
    """Whether a fit is usable. A late one must beat a constant turn, which a pilot could hold."""
    is_steady = 1 - fit.steady < max(_OUTDOES / 3 * (1 - fit.explained), _VARIED)
    is_late = fit.delay + fit.lag > _LATE
    return fit.explained > _FITS and abs(fit.gain) > DEAF and not (is_late and is_steady)

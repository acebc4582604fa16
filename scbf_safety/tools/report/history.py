"""Records what led up to a run's worst loss of separation, and why commands were changed.

The report's advice is based on this. Memory use does not grow with the length of the run.
"""

import cmath
import math
from collections import Counter, deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scbf_safety.model.config import FilterConfig
from scbf_safety.model.diagnostics import Level
from scbf_safety.model.events import body_of
from scbf_safety.model.status import Status
from scbf_safety.tools.sim.episodes import MAX_LISTED
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.separation import Approach, approaches

_LOOK_BACK = 8  # time scales of history to keep, which is more than the filter looks ahead
_FRAMES_KEPT = 160


class Onset(NamedTuple):
    """The moment at which separation was lost, and the circumstances that led to it.

    Attributes:
        known_for: how long both bodies had been present, s; infinite if longer than the history.
        at_start: whether both had been present since the run began.
        needed: about how long the agent takes to turn and move sideways by the pair's limit, s.
        warned_for: how long the filter had been reporting that it had no safe command, s.
        status: the agent's last status outside the limit; None if it was not being filtered.
        speed, other_speed: m/s.
        strayed: how far the other body deviated from dead reckoning over the last `needed` s, m.
        disobeyed: whether the agent was known not to follow its commands.
        unprotected: why the filter was not protecting the agent just before, or "" if it was.
    """

    approach: Approach
    known_for: float
    at_start: bool
    needed: float
    warned_for: float
    status: Status | None
    speed: float
    other_speed: float
    strayed: float
    disobeyed: bool
    unprotected: str = ""


def time_scale(config: FilterConfig) -> float:
    """The time in which the fleet's usual vehicle covers its separation or its turn radius, s."""
    limits = config.limits
    speed = (limits.min_speed + limits.max_speed) / 2
    return max(config.separation / speed, 1 / limits.turn_rate)


class RunHistory:
    """Collects the evidence for the advice. Call `add` with each frame, in order.

    Attributes:
        onset: the start of the worst loss of separation, if there was one.
        causes: for each body, or "<zone>", the number of commands that were changed because of it.
        changed: how many commands were changed.
    """

    def __init__(self, config: FilterConfig) -> None:
        self.onset: Onset | None = None
        self.causes: Counter[str] = Counter()
        self.changed = 0
        self._config = config
        self._spacing = _LOOK_BACK * time_scale(config) / _FRAMES_KEPT
        self._recent: deque[Frame] = deque(maxlen=_FRAMES_KEPT)
        self._start: float | None = None
        self._last: Frame | None = None
        self._lost: dict[frozenset[str], Onset] = {}
        self._worst = 1.0

    def add(self, frame: Frame, ratio: float) -> None:
        """Add the next frame. `ratio` is its smallest distance divided by that pair's limit."""
        if self._start is None:
            self._start = frame.time
        self._count_causes(frame)
        lost: dict[frozenset[str], Onset] = {}
        for approach in approaches(self._last, frame, self._config) if ratio < 1 else ():
            pair = frozenset((approach.agent, body_of(approach.other)))
            lost[pair] = self._lost.get(pair) or lost.get(pair) or self._onset(approach, frame)
            if approach.ratio < self._worst:
                self._worst, self.onset = approach.ratio, lost[pair]
        self._lost, self._last = lost, frame
        if not self._recent or abs(frame.time - self._recent[-1].time) >= self._spacing:
            self._recent.append(frame)

    def _count_causes(self, frame: Frame) -> None:
        if (decision := frame.decision) is None:
            return
        for row in np.flatnonzero(decision.overridden).tolist():
            self.changed += 1
            causes = decision.causes.get(decision.ids[row], ())
            self.causes.update([*dict.fromkeys(map(body_of, causes))])
        if len(self.causes) > 2 * MAX_LISTED:
            self.causes = Counter(dict(self.causes.most_common(MAX_LISTED)))

    def _onset(self, approach: Approach, frame: Frame) -> Onset:
        agent, other = approach.agent, approach.other
        known = self._run_of(frame, lambda each: agent in each.ids and other in each.ids)
        warned = self._run_of(
            frame, lambda each: each.status.get(agent, 0) >= Status.NO_SAFE_COMMAND
        )
        at_start = known.time == self._start
        beyond = not at_start and bool(self._recent) and known is self._recent[0]
        limits, speed = self._config.limits_of(agent), abs(_motion(frame, agent)[1])
        needed = 1 / limits.turn_rate + approach.limit / max(speed, limits.low_speed)
        earlier = self._run_of(
            frame, lambda each: other in each.ids and frame.time - each.time <= needed
        )
        (then, velocity), (now, other_velocity) = _motion(earlier, other), _motion(frame, other)
        before = (each for each in reversed(self._recent) if frame.time - each.time <= needed)
        return Onset(
            approach,
            math.inf if beyond else frame.time - known.time,
            at_start,
            needed,
            frame.time - warned.time,
            (self._last or frame).status.get(agent),
            speed,
            abs(other_velocity),
            abs(now - then - velocity * (frame.time - earlier.time)),
            any(each[:2] == (Level.ERROR, f"{agent}: steering") for each in frame.faults),
            next(filter(None, (each.unprotected.get(agent) for each in (frame, *before))), ""),
        )

    def _run_of(self, frame: Frame, holds: Callable[[Frame], bool]) -> Frame:
        """The earliest stored frame since which `holds` has stayed true, or else `frame`."""
        for earlier in reversed(self._recent):
            if not holds(earlier):
                break
            frame = earlier
        return frame


def _motion(frame: Frame, body: str) -> tuple[complex, complex]:
    """A body's position and velocity."""
    row, (heading, speed) = frame.ids.index(body), frame.heading_and_speed()
    return complex(*frame.position[row]), cmath.rect(speed[row], heading[row])

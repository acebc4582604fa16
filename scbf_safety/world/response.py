"""How a vehicle answers its turn commands, fitted to what it has done.

The model is ψ̇ = gain · (the command, after a delay and through a first-order lag). A few delays
and lags are tried side by side, and least squares gives each its gain. Times are in *turns*: one is
the time to turn through a radian at the declared limit. Rates are shares of that limit.
"""

import math
from collections import deque
from typing import NamedTuple

WINDOW = 0.08  # turns over which a command and its effect are compared, at the least

# Delay and lag beyond those declared. A vehicle that is later than the last is as good as deaf.
_CANDIDATES = (
    *((0.0, lag) for lag in (0.0, 0.1, 0.2, 0.35, 0.55, 0.8, 1.2)),
    *((delay, 0.0) for delay in (0.15, 0.3, 0.45, 0.65, 0.9, 1.2)),
    (0.15, 0.2),
    (0.3, 0.4),
)
_DELAYS = sorted({delay for delay, _ in _CANDIDATES})
_MEMORY = 2.0  # turns at the full rate. Gentle commands erase little: they do not test the limit.
_GENTLE_WEIGHT = 0.5  # a gentle command is this much evidence, radian for radian, as a hard one
_ROUNDING = 1e-12
_PARSIMONY = 1.2  # a later candidate must fit this much better, since noise favours the smooth ones


class LearntResponse(NamedTuple):
    """A fit, with the `evidence` behind it, in turns.

    `explained` is its share of the turning that was seen, and `steady` the share that one constant
    turn would explain.
    """

    gain: float = 1.0
    delay: float = 0.0
    lag: float = 0.0
    explained: float = 1.0
    steady: float = 0.0
    evidence: float = 0.0


class ResponseFit:
    """The `best` fit so far."""

    def __init__(self) -> None:
        self.best, self._best, self._time = LearntResponse(), 0, 0.0
        self._windows = deque([(-_DELAYS[-1], 0.0, 0.0)])  # start, total angle by then, command
        self._angles = dict.fromkeys(_DELAYS, 0.0)  # that had been commanded, each delay ago
        self._lagging = [0.0] * len(_CANDIDATES)
        self._expected = [0.0] * len(_CANDIDATES)
        self.forget()

    def forget(self) -> None:
        """Begin anew, as after a change of who steers."""
        self._xx, self._xy = [0.0] * len(_CANDIDATES), [0.0] * len(_CANDIDATES)
        self._yy = self._y = self._span = 0.0
        self.best = self.best._replace(evidence=0.0, explained=0.0)

    def expect(self, duration: float, command: float, declared_lag: float) -> float:
        """Take a window's mean command. Returns the best fit's mean turn rate, at a gain of 1."""
        before, lagging, expected = self._angles, self._lagging, self._expected
        self._angles = angles = self._delayed_angles(duration, command)
        for k, (delay, lag) in enumerate(_CANDIDATES):
            x = (angles[delay] - before[delay]) / duration if delay else command
            if lag := lag + declared_lag:
                left, behind = math.exp(-duration / lag), lagging[k] - x
                lagging[k] = x + behind * left
                x += behind * (1 - left) * lag / duration
            expected[k] = x
        return self._expected[self._best]

    def learn(self, duration: float, command: float, turning: float) -> None:
        """Take the mean turn rate of that same window."""
        xx, xy, fading = self._xx, self._xy, math.exp(-command * command * duration / _MEMORY)
        self._yy = yy = self._yy * fading + turning * turning * duration
        self._y, self._span = self._y * fading + turning * duration, self._span * fading + duration
        least = math.inf
        for k, x in enumerate(self._expected):
            xx[k] = square = xx[k] * fading + x * x * duration
            xy[k] = product = xy[k] * fading + x * turning * duration
            residual = yy - product * product / square if square > 0 else yy
            if (price := residual * _PARSIMONY + _ROUNDING if k else residual) < least:
                least, self._best = price, k

        k, evidence = self._best, self.best.evidence * fading
        evidence += abs(command) * max(abs(command), _GENTLE_WEIGHT) * duration
        if xx[k] * yy > 0:
            explained, steady = xy[k] ** 2 / (xx[k] * yy), self._y**2 / (self._span * yy)
            self.best = LearntResponse(xy[k] / xx[k], *_CANDIDATES[k], explained, steady, evidence)
        else:
            self.best = LearntResponse(gain=0.0, explained=0.0, evidence=evidence)

    def _delayed_angles(self, duration: float, command: float) -> dict[float, float]:
        """Add a window to the record, and read off the total angle at each delay before its end."""
        windows, angles = self._windows, {}
        self._time = now = self._time + duration
        windows.append((now - duration, self._angles[0.0], command))
        earlier = reversed(windows)
        start, angle, rate = next(earlier)
        for delay in _DELAYS:
            while start > now - delay:
                start, angle, rate = next(earlier)
            angles[delay] = angle + rate * (now - delay - start)
        while len(windows) > 1 and windows[1][0] <= now - _DELAYS[-1]:
            windows.popleft()
        return angles

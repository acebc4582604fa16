"""Fits a model of how a vehicle responds to its turn commands.

The model is ψ̇ = gain · (the command, after a delay and through a first-order lag). A few delays
and lags are tried side by side, and least squares gives each its gain. Times are in *turns*: one is
the time to turn through a radian at the declared limit. Rates are shares of that limit.
"""

import math
from collections import deque
from typing import NamedTuple

WINDOW = 0.08  # turns over which a command and its effect are compared, at the least
WEAK = 0.8  # a lower gain counts as weaker than declared; healthy hulls reach 0.9

# Candidate delays and lags, beyond those declared. A still later vehicle counts as unresponsive.
_LATER = (
    *((0.0, lag) for lag in (0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 2.0, 3.2, 5.0)),
    *((delay, 0.0) for delay in (0.15, 0.3, 0.45, 0.65, 0.9, 1.2)),
    (0.15, 0.2),
    (0.3, 0.4),
)
_SOONER = (1.0, 0.5, 0.0)  # shares of the declared delay and lag, which are upper bounds
_MOST_GAIN = 1.25  # without a cap, a large gain would make any faint, old command fit
_NONE = 1e-3  # a smaller command or turn rate counts as zero
_MEMORY = 2.0  # turns at the full rate. Gentle commands erase little: they do not test the limit.
_GENTLE_WEIGHT = 0.5  # a gentle command is this much evidence, radian for radian, as a hard one
# A fit that differs from the declared response is penalised. Its residual is multiplied by the
# first, because noise favours the smooth candidates. The second is a share of the squared turning
# that is added, because no hull matches the model exactly.
_PARSIMONY, _MISFIT = 1.2, 0.02


class LearntResponse(NamedTuple):
    """A fitted response. `delay` and `lag` add to the declared ones, and are in turns.

    `evidence` is the amount of commanded turning behind the fit, in turns. `explained` is the share
    of the observed turning that the fit explains, and `steady` the share that a constant turn rate
    would explain.
    """

    gain: float = 1.0
    delay: float = 0.0
    lag: float = 0.0
    explained: float = 1.0
    steady: float = 0.0
    evidence: float = 0.0


class ResponseFit:
    """The `best` fit so far, for a vehicle with a declared delay and lag."""

    def __init__(self, delay: float, lag: float) -> None:
        self.declared = delay, lag
        timely = dict.fromkeys((delay * a, lag * b) for a in _SOONER for b in _SOONER)
        self._candidates = [*timely, *((delay + a, lag + b) for a, b in _LATER)]
        self._excess = [(0.0, 0.0)] * len(timely) + list(_LATER)
        self._delays = sorted({each for each, _ in self._candidates})
        self._time = self._idle = 0.0
        self._windows = deque([(-self._delays[-1], 0.0, 0.0)])  # start, angle by then, command
        self._angles = dict.fromkeys(self._delays, 0.0)  # that had been commanded, each delay ago
        self._lagging = [0.0] * len(self._candidates)
        self.expected = [0.0] * len(self._candidates)
        self.forget()

    def forget(self) -> None:
        """Begin anew from what was declared, as after a change of who steers."""
        self._xx, self._xy = [0.0] * len(self._candidates), [0.0] * len(self._candidates)
        self._yy = self._y = self._span = 0.0
        self.best, self.index = LearntResponse(explained=0.0), 0

    def expect(self, duration: float, command: float) -> None:
        """Take a window's mean command, and set each candidate's `expected` mean turn rate.

        The rates are for a gain of 1. Candidate 0 is the declared response, and `index` is the
        best.
        """
        self._idle = self._idle + duration if abs(command) < _NONE else 0.0
        if self._idle > self._delays[-1] + duration and max(map(abs, self.expected)) < _NONE:
            return  # every candidate has long gone straight
        before, lagging, expected = self._angles, self._lagging, self.expected
        self._angles = angles = self._delayed_angles(duration, command)
        for k, (delay, lag) in enumerate(self._candidates):
            x = (angles[delay] - before[delay]) / duration if delay else command
            if lag:
                left, behind = math.exp(-duration / lag), lagging[k] - x
                lagging[k] = x + behind * left
                x += behind * (1 - left) * lag / duration
            expected[k] = x

    def learn(self, duration: float, command: float, turning: float) -> None:
        """Update `best` with the measured mean turn rate of the window last given to `expect`."""
        xx, xy, fading = self._xx, self._xy, math.exp(-command * command * duration / _MEMORY)
        self._yy = yy = self._yy * fading + turning * turning * duration
        self._y, self._span = self._y * fading + turning * duration, self._span * fading + duration
        best, first_late = (math.inf, 0, 0.0, yy), len(xx) - len(_LATER)
        for k, x in enumerate(self.expected):
            xx[k] = square = xx[k] * fading + x * x * duration
            xy[k] = product = xy[k] * fading + x * turning * duration
            gain = product / square if square > 0 else 0.0
            if not -_MOST_GAIN <= gain <= _MOST_GAIN:
                gain = math.copysign(_MOST_GAIN, gain)
            residual = yy - gain * (2 * product - gain * square)
            departs = gain < WEAK or k >= first_late
            price = residual * _PARSIMONY + _MISFIT * yy if departs else residual
            if price < best[0]:
                best = price, k, gain, residual

        _, self.index, gain, residual = best
        due = abs(self.expected[0])  # a command is no evidence until its answer is due
        evidence = self.best.evidence * fading + due * max(due, _GENTLE_WEIGHT) * duration
        explained, steady = (1 - residual / yy, self._y**2 / (self._span * yy)) if yy else (0, 0)
        self.best = LearntResponse(gain, *self._excess[self.index], explained, steady, evidence)

    def _delayed_angles(self, duration: float, command: float) -> dict[float, float]:
        """Add a window to the record, and read off the total angle at each delay before its end."""
        windows, angles = self._windows, {}
        self._time = now = self._time + duration
        windows.append((now - duration, self._angles[0.0], command))
        earlier = reversed(windows)
        start, angle, rate = next(earlier)
        for delay in self._delays:
            while start > now - delay:
                start, angle, rate = next(earlier)
            angles[delay] = angle + rate * (now - delay - start)
        while len(windows) > 1 and windows[1][0] <= now - self._delays[-1]:
            windows.popleft()
        return angles

"""Fits a model of how a vehicle's turn rate r responds to its commands, by least squares.

    lag · ṙ + r = gain · clip(command(t − latency), −starboard, port) + trim

It is fitted to the change of heading over short windows, so it needs no rate gyro.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, least_squares
from scipy.signal import lfilter

from scbf_safety.tools.calibration.logs import Floats, Mask, VehicleLog

_HELD = 1.0  # s for which a command is assumed to hold, or `_HELD_INTERVALS` intervals if longer
_HELD_INTERVALS = 5
_MOST_WINDOWS, _MOST_POINTS = 20_000, 500_000  # bound the time of a fit, whatever the log's length
_FINER = 4  # simulation steps of the model per sample
_FEWEST_WINDOWS = 15
_DELAYS = (0.0, 0.03, 0.1, 0.3, 1.0)  # initial guesses, as shares of the longest delay
_LONGEST_TURNS = 2.0  # longest delay, in times to turn one radian at the largest command
_CEILINGS = (0.35, 0.7)  # initial guesses of the turn limit, as shares of the largest command
_WORTH_A_CEILING = 0.8  # a fit with a turn limit must reduce the cost to this share
_EXACT = 0.005  # residual, as a share of the largest command, that counts as a perfect fit
_OUTLIER = 0.2  # residual, as a share of the largest command, beyond which the loss is linear


class Model(NamedTuple):
    """The parameters of the equation in this module's docstring, in SI units."""

    gain: float
    trim: float
    latency: float
    lag: float
    port: float = math.inf
    starboard: float = math.inf


class FittedResponse(NamedTuple):
    """A fitted `model`, with the turn rates that were `measured` and `fitted` at each `time`.

    Attributes:
        asked: the command after the model's latency and lag.
        explained: the model's share of the variance that was measured.
        delay_error, split_error: standard errors of latency + lag, and of the lag alone, s.
    """

    model: Model
    time: Floats
    measured: Floats
    fitted: Floats
    asked: Floats
    explained: float
    delay_error: float
    split_error: float


def fit_response(log: VehicleLog, steps: int, usable: Mask) -> FittedResponse | None:
    """Fit the model over windows of `steps` samples. None if the commands vary too little."""
    first = log.spans(steps, usable & _is_commanded(log))
    if len(first) < _FEWEST_WINDOWS:
        return None
    windows = _Windows(log, first[:: math.ceil(len(first) / _MOST_WINDOWS)], steps)
    if not windows.hardest or np.ptp(windows.rates(Model(1, 0, 0, 0))) < windows.hardest / 10:
        return None
    longest = min(_LONGEST_TURNS / windows.hardest, log.time[-1] / 10)
    starts = (windows.scaled(a * longest, b * longest) for a, b in product(_DELAYS, repeat=2))
    best = free = windows.refined(min(starts, key=windows.cost)[:4], longest)
    is_exact = np.std(free.fun) < _EXACT * windows.hardest
    for share in () if is_exact else _CEILINGS:
        ceiling = share * windows.hardest
        start = (math.copysign(1, free.x[0]), *free.x[1:], ceiling, ceiling)
        limited = windows.refined(start, longest)
        if limited.cost < min(best.cost, _WORTH_A_CEILING * free.cost):
            best = limited

    model = Model(*best.x.tolist())
    fitted, measured = windows.rates(model), windows.measured
    misfit = (measured - fitted).clip(-windows.hardest, windows.hardest)  # a compass may jump
    covariance = np.linalg.pinv(best.jac.T @ best.jac) * np.mean(misfit**2) * _repeats(misfit)
    return FittedResponse(
        model,
        (windows.start + windows.end) / 2,
        measured,
        fitted,
        windows.rates(Model(1, 0, model.latency, model.lag)),
        float(1 - np.var(misfit) / (np.var(fitted + misfit) or math.nan)),
        math.sqrt(max(covariance[2:4, 2:4].sum(), 0)),
        math.sqrt(max(covariance[3, 3], 0)),
    )


class _Windows:
    """The mean turn rate in each time window, both measured and as a model predicts it."""

    def __init__(self, log: VehicleLog, first: np.ndarray, steps: int) -> None:
        self.start, self.end = log.time[first], log.time[first + steps]
        self.measured = (log.heading[first + steps] - log.heading[first]) / (self.end - self.start)
        self._log, self._step = log, max(log.interval / _FINER, log.time[-1] / _MOST_POINTS)
        self._grid = np.arange(0.0, log.time[-1] + 2 * self._step, self._step)
        self._changes = np.append(log.command_time, max(self._grid[-1], log.command_time[-1]))
        self.hardest = float(abs(self.rates(Model(1, 0, 0, 0))).max())

    def rates(self, model: Model) -> Floats:
        command = self._log.command.clip(-model.starboard, model.port)
        ordered = np.append(0, np.cumsum(command * np.diff(self._changes)))
        angle = np.interp(self._grid - model.latency, self._changes, ordered)
        if model.lag > 0:  # the heading lags the integrated command by exactly lag · r
            left = math.exp(-self._step / model.lag)
            rate = np.diff(angle, prepend=angle[0]) / self._step
            angle = angle - model.lag * lfilter([1 - left], [1, -left], rate)
        turned = np.interp(self.end, self._grid, angle) - np.interp(self.start, self._grid, angle)
        return model.gain * turned / (self.end - self.start) + model.trim

    def cost(self, model: Model) -> float:
        return float(abs(self.rates(model) - self.measured).sum())

    def scaled(self, latency: float, lag: float) -> Model:
        """The model with these delays, and the gain that suits them best."""
        x = self.rates(Model(1, 0, latency, lag))
        y = self.measured.clip(-10 * self.hardest, 10 * self.hardest)
        return Model(float(x @ y / (x @ x or 1.0)), 0.0, latency, lag)

    def refined(self, start: tuple[float, ...], longest: float) -> OptimizeResult:
        count, hardest = len(start), self.hardest
        lower = np.array([-np.inf, -np.inf, 0, 0, hardest / 100, hardest / 100])[:count]
        upper = np.array([np.inf, np.inf, longest, longest, np.inf, np.inf])[:count]
        inside = np.array([0, 0, self._step, self._step, 0, 0])[:count] / 2
        return least_squares(
            lambda x: self.rates(Model(*x)) - self.measured,
            np.clip(start, lower + inside, upper),
            bounds=(lower, upper),
            x_scale=np.array([1, hardest, longest, longest, hardest, hardest])[:count],
            loss="soft_l1",
            f_scale=_OUTLIER * hardest,
            gtol=1e-12,
            max_nfev=40,
        )


def _is_commanded(log: VehicleLog) -> Mask:
    if len(log.command_time) < 2:
        return np.zeros(len(log.time), bool)
    held = max(_HELD, _HELD_INTERVALS * float(np.median(np.diff(log.command_time))))
    last = np.searchsorted(log.command_time, log.time, side="right") - 1
    return (last >= 0) & (log.time - log.command_time[last] <= held)


def _repeats(misfit: Floats) -> float:
    """The factor by which autocorrelation of the residuals inflates the fit's covariance."""
    alike = min(float(misfit[1:] @ misfit[:-1] / (misfit @ misfit or 1.0)), 0.99)
    return max((1 + alike) / (1 - alike), 1.0)

"""Calibrates each vehicle in an ArduPilot log, leaving out what such a log cannot show."""

import math
from array import array
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scbf_safety.autopilot.dialect import Message
from scbf_safety.autopilot.firmware import PLANE, ROVER, SUB
from scbf_safety.errors import InputError
from scbf_safety.tools.calibration.delays import unknown_delays
from scbf_safety.tools.calibration.demands import own_demand, set_point
from scbf_safety.tools.calibration.document import partial_settings
from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.logs import Floats
from scbf_safety.tools.calibration.reading import FEWEST_REPORTS, log_of
from scbf_safety.tools.calibration.turning import Turning
from scbf_safety.tools.calibration.vehicle import Calibration, calibrate
from scbf_safety.tools.recordings.ardupilot.casting import cast_of
from scbf_safety.tools.recordings.ardupilot.follower import LoggedVehicle
from scbf_safety.tools.recordings.ardupilot.log import AutopilotLog

_ENOUGH = 20.0  # s of set-points, or a few turns. With fewer, the autopilot's own demand is used.
_COARSEST = 0.4  # s between samples of that demand; coarser sampling cannot resolve the delays
_TESTED = 0.8  # share of the configured turn rate that a demand must reach to test it
_OWN = {
    (ROVER, "bin"): "STER.DesTurnRate",
    (ROVER, "tlog"): "PID_TUNING (sent if GCS_PID_MASK is 1)",
    (PLANE, "bin"): "ATT.DesRoll",
    (PLANE, "tlog"): "NAV_CONTROLLER_OUTPUT.nav_roll",
    (SUB, "bin"): "ATT.DesYaw",
}
_SMOOTHED = Finding(None, "the log holds only the autopilot's smoothed estimate")


def calibrate_log(
    log: AutopilotLog, config: Path, given: Mapping[str, Any], tick: Callable[[], object]
) -> tuple[list[Calibration], list[str]]:
    """The calibration of every agent that moved while armed, and notes on what was read."""
    cast = cast_of(log, given, partial(partial_settings, config), tick)
    trials = [_SeaTrial(each, log) for each in cast.vehicles]
    for now, _, message in log.entries(tick):
        for trial in trials:
            trial.hear(now, message)
    found, notes, settings = [], [*log.warnings, *cast.notes], cast.settings
    for trial in trials:
        if trial.reports < FEWEST_REPORTS:
            notes.append(f"{trial.logged.agent} has only {trial.reports} positions while armed.")
            continue
        # An aircraft's limits are airspeeds.
        in_wind = trial.logged.firmware is PLANE and "drift" not in given
        is_fitted = settings.fleet.estimate_drift or in_wind
        calibration = trial.calibration(None if is_fitted else complex(*settings.filter.drift))
        if "limits.turn_rate" in given:
            limit = settings.filter.limits_of(trial.logged.agent).turn_rate
            calibration = calibration._replace(turning=_against(calibration.turning, limit))
        found.append(calibration)
        notes.append(trial.note)
    if not found:
        raise InputError(f"{log.path} has no vehicle with {FEWEST_REPORTS} positions while armed")
    return found, notes


def _against(turning: Turning, limit: float) -> Turning:
    """Drop the measured ceiling if the demands were too gentle to test the configured `limit`.

    An autopilot that delivers a constant share of every gentle demand has not reached its limit.
    """
    model = turning.response.model if turning.response else None
    is_linear = model and min(model.port, model.starboard) == math.inf
    if model and is_linear and turning.ceiling < _TESTED * abs(model.gain) * limit:
        return turning._replace(ceiling=math.inf)
    return turning


class _SeaTrial:
    """Collects one vehicle's motion while armed, its set-points and its autopilot's own demand."""

    def __init__(self, logged: LoggedVehicle, log: AutopilotLog) -> None:
        self.logged, self.reports, self.note = logged, 0, ""
        self._state, self._kind = logged.vehicle.telemetry, log.kind
        self._motion, self._set_points, self._own = array("d"), array("d"), array("d")

    def hear(self, now: float, message: Message) -> None:
        state, system = self._state, self.logged.system
        if self.logged.hear(now, message) and state.is_armed and (own := state.navigation):
            place, velocity = own.position, own.velocity
            self._motion.extend((own.odometry.stamp, place.real, place.imag, own.heading))
            self._motion.extend((velocity.real, velocity.imag))
            self.reports += 1
        elif getattr(message, "target_system", None) in (0, system):
            if (rate := set_point(state, message)) is not None:
                self._set_points.extend((now, rate))
        elif (rate := own_demand(state, message)) is not None and self.logged.is_own(message):
            self._own.extend((now, rate))

    def calibration(self, drift: complex | None) -> Calibration:
        name, source = self.logged.agent, _OWN.get((self.logged.firmware, self._kind))
        sent, own = (np.reshape(each, (-1, 2)) for each in (self._set_points, self._own))
        is_sent = len(sent) * _interval(sent) >= _ENOUGH
        # A set-point holds until the next one. A sample of the demand is centred on its interval.
        commands = sent if is_sent else own - (_interval(own) / 2, 0)
        found = calibrate(log_of(name, np.reshape(self._motion, (-1, 6)), commands), drift)
        estimates, lacking = found.estimates, ""
        if is_sent:
            self.note = f"{name}: turns are measured against the set-points in GUIDED."
        elif len(own) < FEWEST_REPORTS:
            self.note = f"{name}: the log has no set-points with a turn rate"
            self.note += f", and no demand in {source}." if source else "."
            lacking = "the log has no demanded turn rate"
        else:
            self.note = f"{name}: turns are measured against the autopilot's demand in {source}."
            if _interval(own) > _COARSEST:
                lacking = f"the demand is logged only every {_interval(own):.2g} s"
        latency, lag = (estimates[key] for key in unknown_delays(""))
        if not (is_sent or lacking or latency.value is None):
            # That demand is already smoothed, and it reacts to the heading as well as driving it.
            least = latency.value + (lag.value or 0.0)
            lacking = (
                "the log has no set-points (the heading lags the autopilot's demand by "
                f"{least:.2f} s)"
            )
        if lacking:
            estimates |= unknown_delays(lacking)
        elif latency.value is not None:
            unseen = "the link's delay and " * (self._kind == "bin") + "the time of a mode change"
            basis = f"{latency.basis}; add {unseen}"
            estimates["uncertainty.latency"] = Finding(latency.value, basis, bound=True)
        estimates["period"] = Finding(None, "the mavlink node sets the rate of commands itself")
        for key in ("uncertainty.position_error", "uncertainty.heading_error"):
            estimates[key] = _SMOOTHED
        return found


def _interval(commands: Floats) -> float:
    return float(np.median(np.diff(commands[:, 0]))) if len(commands) > 1 else 0.0

"""Calibrates one vehicle from its log."""

from typing import NamedTuple

import numpy as np

from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.logs import VehicleLog
from scbf_safety.tools.calibration.noise import BOUND, scatter
from scbf_safety.tools.calibration.speeds import Speeds, measure_speeds
from scbf_safety.tools.calibration.turning import Turning, measure_turning


class Calibration(NamedTuple):
    """One vehicle's `estimates` by parameter name, except the turn limit: see `turn_limit`."""

    log: VehicleLog
    speeds: Speeds
    turning: Turning
    estimates: dict[str, Finding]

    @property
    def notes(self) -> list[str]:
        """Notes on anything unusual in the vehicle's log."""
        return self.speeds.notes + self.turning.notes


def calibrate(log: VehicleLog, drift: complex | None = 0j) -> Calibration:
    """Calibrate a vehicle. Speeds are relative to `drift`, which is fitted if it is None."""
    position_noise, heading_noise = scatter(log, log.position), scatter(log, log.heading)
    speeds = measure_speeds(log, position_noise, drift)
    turning = measure_turning(log, heading_noise, speeds, drift or 0j)
    estimates = {
        **speeds.estimates,
        **turning.estimates,
        "uncertainty.position_error": _error(log.position, position_noise, digits=2),
        "uncertainty.heading_error": _error(log.heading, heading_noise, digits=3),
        "period": Finding(None, "the bag has no turn commands"),
    }
    if len(intervals := np.diff(log.command_time)) and (usual := round(np.median(intervals), 3)):
        estimates["period"] = Finding(float(usual), "the median time between commands")
    return Calibration(log, speeds, turning, estimates)


def _error(values: np.ndarray, noise: float, digits: int) -> Finding:
    if (values == values[0]).all():
        return Finding(None, "the value never changed")
    return Finding(
        round(BOUND * noise, digits),
        "3σ of the noise between samples; add slowly varying errors yourself",
        bound=True,
    )

"""Merges the vehicles' estimates with the existing configuration into proposed parameters."""

import decimal
from collections.abc import Mapping, Sequence
from typing import Any

from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.turning import turn_limit
from scbf_safety.tools.calibration.vehicle import Calibration

UNITS = {
    "limits.turn_rate": "rad/s",
    "limits.min_speed": "m/s",
    "limits.max_speed": "m/s",
    "limits.acceleration": "m/s²",
    "uncertainty.latency": "s",
    "uncertainty.turn_lag": "s",
    "uncertainty.position_error": "m",
    "uncertainty.heading_error": "rad",
    "period": "s",
}
_LIMITS = tuple(name for name in UNITS if name.startswith("limits."))
_SAFER_LOW = ("limits.turn_rate", "limits.min_speed")
_DIGITS = 3


def propose(vehicles: Sequence[Calibration], given: Mapping[str, Any]) -> dict[str, Finding]:
    """The proposed parameters by dotted name. Limits are shared, except for `given` overrides."""
    shared = list(vehicles)
    own: dict[str, Finding] = {}
    for vehicle in vehicles:
        prefix = f"overrides.{vehicle.log.name}."
        if any(prefix + name in given for name in _LIMITS):
            shared = [each for each in shared if each is not vehicle]
            for name in _LIMITS:
                configured = given.get(prefix + name, given.get(name))
                own[prefix + name] = _merged(name, _pooled(name, [vehicle]), configured)
    found = {
        name: _merged(name, _pooled(name, shared if name in _LIMITS else vehicles), given.get(name))
        for name in UNITS
    }
    if "period" in given:  # the timeouts were chosen to suit it
        del found["period"]
    return found | own


def _pooled(name: str, vehicles: Sequence[Calibration]) -> Finding:
    """The most conservative estimate of a parameter among the vehicles that have one."""
    if not vehicles:
        return Finding(None, "every vehicle has limits of its own")
    if name == "limits.turn_rate":
        return turn_limit([each.turning for each in vehicles])
    estimates = [each.estimates[name] for each in vehicles]
    shown = [each for each in estimates if each.value is not None]
    worst = min if name in _SAFER_LOW else max
    return worst(shown, key=lambda each: each.value or 0.0, default=estimates[0])


def _merged(name: str, shown: Finding, configured: float | None) -> Finding:
    """Choose between an estimate and the configured value, which stays if it was never tested."""
    if shown.value is None:
        if configured is None:
            return Finding(None, f"not measured: {shown.basis}")
        return Finding(configured, f"kept as configured; not measured: {shown.basis}")
    value = _rounded(shown.value, down=name in _SAFER_LOW)
    if configured is None or configured == value:
        return shown._replace(value=value)
    if shown.bound and (configured < value) == (name == "limits.min_speed"):
        return Finding(configured, f"kept as configured; the log shows {value:g} ({shown.basis})")
    return Finding(value, f"{shown.basis}; was {configured:g}")


def _rounded(value: float, down: bool) -> float:
    """Round to three digits in the safe direction, ignoring floating-point noise."""
    context = decimal.Context(_DIGITS, decimal.ROUND_FLOOR if down else decimal.ROUND_CEILING)
    return float(context.create_decimal(f"{value:.{_DIGITS + 1}g}"))

"""Derives `latency` and `turn_lag` from a fitted turn response."""

from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.response import FittedResponse

_FINEST = 0.01  # s: the precision with which a delay is printed
_KNOWN = 0.25  # largest standard error, as a share of the total delay, that still gives a value


def unknown_delays(reason: str) -> dict[str, Finding]:
    """Findings which say that neither delay could be measured, and why."""
    return dict.fromkeys(("uncertainty.latency", "uncertainty.turn_lag"), Finding(None, reason))


def delays_of(response: FittedResponse, interval: float) -> dict[str, Finding]:
    """The latency and the lag, if the fit is good enough. Samples are `interval` s apart."""
    latency, lag = response.model.latency, response.model.lag
    tolerance = max(_KNOWN * (latency + lag), interval / 2)
    if response.delay_error > tolerance:
        return unknown_delays("the turns were too few or too gentle")
    error = max(response.delay_error, _FINEST)
    basis = f"fitted to ±{error:.2f} s; the fit explains {response.explained:.0%} of the turning"
    if min(response.split_error, lag) > tolerance:  # a pure delay is the safer assumption
        latency, lag, basis = (
            latency + lag,
            0.0,
            "the fit cannot separate lag from latency, so latency includes both",
        )
    return {
        "uncertainty.latency": Finding(round(latency, 2), basis),
        "uncertainty.turn_lag": Finding(round(lag, 2), basis),
    }

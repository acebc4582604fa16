"""The latency and turn lag that a fitted response shows."""

from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.response import FittedResponse

_FINEST = 0.01  # s, to which a delay is printed
_KNOWN = 0.25  # of the whole delay: a standard error that still leaves a figure


def unknown_delays(reason: str) -> dict[str, Finding]:
    """Neither is shown."""
    return dict.fromkeys(("uncertainty.latency", "uncertainty.turn_lag"), Finding(None, reason))


def delays_of(response: FittedResponse, interval: float) -> dict[str, Finding]:
    """Both, if the fit is close enough, for reports that come every `interval` seconds."""
    latency, lag = response.model.latency, response.model.lag
    tolerance = max(_KNOWN * (latency + lag), interval / 2)
    if response.delay_error > tolerance:
        return unknown_delays("the turns were too few or too gentle to time")
    error = max(response.delay_error, _FINEST)
    basis = f"fitted, ±{error:.2f} s; explains {response.explained:.0%} of the turns"
    if min(response.split_error, lag) > tolerance:  # a pure delay is the worse of the two
        latency, lag, basis = latency + lag, 0.0, "the fit cannot tell lag from latency"
    return {
        "uncertainty.latency": Finding(round(latency, 2), basis),
        "uncertainty.turn_lag": Finding(round(lag, 2), basis),
    }

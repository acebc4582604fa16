"""Estimates the turn limit, latency and turn lag from a log, or says why it cannot."""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import find_objects, label

from scbf_safety.tools.calibration.delays import delays_of, unknown_delays
from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.held_rates import (
    PARTS,
    held_rates,
    turns_of_heading,
    turns_of_track,
)
from scbf_safety.tools.calibration.logs import Mask, VehicleLog
from scbf_safety.tools.calibration.response import FittedResponse, fit_response
from scbf_safety.tools.calibration.speeds import Speeds

_TURN = 0.5  # rad over which a rate has to be held; less may be a wave or an overshoot
_WIDEST_TURN = math.tau  # noise that needs a longer turn than this can itself look like one
_SIGNAL = 20.0  # least turn within a window or a part, in units of the heading's noise
_WINDOW = 0.05  # rad at the fastest rate: the shortest window, which still resolves a lag
_FOLLOWS = 0.6  # the share of the turning that commands must explain
# The vehicle is saturated if it delivers less than these shares of the largest command: the first
# in the fitted model, the second in a single long turn.
_FULL_GAIN, _FULL_RATE = 0.95, 0.9
_ODD_GAIN = 0.25  # a gain this far from 1 suggests that the commands are scaled wrongly
_STEADY = 0.97  # share of the largest command above which a command counts as held at it


class Turning(NamedTuple):
    """The fastest sustained rates to `port` and to `starboard`, or 0, and the fitted delays.

    `ceiling` is the rate at which the vehicle saturated. It is infinite if the vehicle was never
    commanded beyond its limit.
    """

    port: float
    starboard: float
    ceiling: float
    doubt: str  # why no rate could be measured, for the case that none was
    steps: int  # reports over which a turn rate is measured
    response: FittedResponse | None
    estimates: dict[str, Finding]
    notes: list[str]


def measure_turning(
    log: VehicleLog, heading_noise: float, speeds: Speeds, drift: complex
) -> Turning:
    """Measure turning from the samples under way.

    Turns at rest are misleading: a rudder has no effect there, and a wheeled vehicle can spin on
    the spot.
    """
    notes, usable = [], speeds.under_way
    if log.own_heading:
        angle = max(_TURN, PARTS * _SIGNAL * heading_noise / 2)
        held, everywhere = _as_stated(log, angle, usable), np.ones_like(usable)
        fastest = max(held)
        if not fastest and (fastest := max(_as_stated(log, angle, everywhere))):
            usable = everywhere
            notes.append(f"{log.name} turned only on the spot, at up to {fastest:.2g} rad/s.")
        doubt = _doubt_of_heading(angle, max(held))
    else:
        angle, held = _TURN, _beyond_wander(log, speeds, drift)
        fastest, doubt = max(held), "no turn was larger than the error of the fixes"
    scale = fastest or float(abs(log.command).max(initial=0.0)) or math.inf
    window = max(_WINDOW, _SIGNAL * heading_noise) / scale
    steps = int(np.clip(round(window / log.interval), 1, len(log.time) // 10))

    response, ceiling = fit_response(log, steps, usable), math.inf
    if log.own_heading:
        # Commands that explain the turns confirm them, but only up to the commanded rate.
        is_borne_out = response and response.explained > _FOLLOWS and not _is_set(log, speeds)
        commanded = float(abs(log.command).max()) if is_borne_out else 0.0
        if max(held) > commanded:
            shown = _beyond_wander(log, speeds, drift)
            held = [min(rate, max(sure, commanded)) for rate, sure in zip(held, shown, strict=True)]
    if not len(log.command):
        delays = unknown_delays("the bag has no turn commands")
    elif response is None:
        delays = unknown_delays("the turn command hardly changed under way")
    elif not response.explained > _FOLLOWS:
        delays = unknown_delays(
            f"commands explain only {max(0, response.explained):.0%} of the turns"
        )
    else:
        delays, model = delays_of(response, log.interval), response.model
        notes += _on_gain(log.name, model.gain)
        gain = abs(model.gain)
        sides = ((1, model.port), (-1, model.starboard))
        for k, (side, most) in enumerate(sides[:: 1 if model.gain > 0 else -1]):
            asked = float((side * response.asked).max())
            fitted, settled = gain * min(asked, most), _settled_rate(response, side, angle)
            held[k] = max(min(held[k], fitted, settled), 0.0)
            if held[k] and min(fitted / _FULL_GAIN, settled / _FULL_RATE) < asked:
                ceiling = min(ceiling, held[k])
    return Turning(held[0], held[1], ceiling, doubt, steps, response, delays, notes)


def turn_limit(alike: list[Turning]) -> Finding:
    """The turn rate that vehicles of one kind can sustain in both directions."""
    port, starboard = max(x.port for x in alike), max(x.starboard for x in alike)
    ceiling = min(x.ceiling for x in alike)
    if not port and not starboard:
        return Finding(None, alike[0].doubt)
    rate = min(ceiling, *filter(None, (port, starboard)))
    ways = (
        "in both directions" if port and starboard else f"to {'port' if port else 'starboard'} only"
    )
    if ceiling < math.inf:
        return Finding(rate, f"sustained {ways}, and no faster when commanded to turn harder")
    return Finding(rate, f"sustained {ways}; the true limit may be higher", bound=True)


def _as_stated(log: VehicleLog, angle: float, usable: Mask) -> list[float]:
    if angle > _WIDEST_TURN:
        return [0.0, 0.0]
    return held_rates(turns_of_heading(log, usable, as_stated=True), angle)


def _doubt_of_heading(angle: float, stated_rate: float) -> str:
    if angle > _WIDEST_TURN:
        return "the heading is too noisy"
    if stated_rate:
        return "no turn was larger than the error of the heading"
    return f"no turn of {math.degrees(angle):.0f}° was sustained under way"


def _is_set(log: VehicleLog, speeds: Speeds) -> bool:
    """Whether the heading is only the course over ground, and a current distorts it."""
    return log.heading_is_course and bool(speeds.current)


def _beyond_wander(log: VehicleLog, speeds: Speeds, drift: complex) -> list[float]:
    """The fastest rates in the track or the heading, after subtracting each one's own wander."""
    tracks = [log.position]
    if log.own_velocity and not log.own_heading:  # a receiver's Doppler is steadier than its fixes
        tracks.append(cumulative_trapezoid(log.velocity, log.time, initial=0))
    undeclared = speeds.current - drift if speeds.current else 0j
    witnesses = [turns_of_track(log, each - drift * log.time, undeclared) for each in tracks]
    if log.own_heading and not _is_set(log, speeds):
        witnesses.append(turns_of_heading(log, speeds.steered))
    return held_rates(chain(*witnesses), _TURN)


def _settled_rate(response: FittedResponse, side: int, angle: float) -> float:
    """The rate at the end of the hardest long turns, when the hull may have lost much speed."""
    asked, time, rates = side * response.asked, response.time, []
    for (turn,) in find_objects(label(asked > _STEADY * asked.max())[0]):
        measured = abs(response.measured[turn])
        to_come = np.median(measured) * (time[turn.stop - 1] - time[turn])
        if to_come[0] >= 2 * angle:
            rates.append(np.median(measured[to_come <= 2 * angle]))
    return float(min(rates, default=math.inf))


def _on_gain(name: str, gain: float) -> list[str]:
    if gain < 0:
        return [
            f"{name} turns opposite to its commands. Its software may use north-east-down axes."
        ]
    if abs(gain - 1) > _ODD_GAIN:
        return [
            (
                f"{name} turns at {gain:.0%} of the commanded rate. Either it is at its limit, or "
                "the commands are scaled wrongly."
            )
        ]
    return []

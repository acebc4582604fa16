"""Chooses the better source of a vehicle's velocity: its reported twist, or its positions."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from scbf_safety.tools.calibration.logs import VehicleLog
from scbf_safety.tools.calibration.noise import scatter
from scbf_safety.tools.calibration.track import CHORDS, Velocities, cruising_speed, judged, track_of

AT_REST = 0.01  # m/s; a simulated robot that stands still creeps by less
STEERAGE = 0.2  # share of the cruising speed below which a vehicle is at rest or drifting
_AGREES = 0.25  # share of the speed by which twist and positions may differ, as in a tide
_SMOOTH = 0.003  # share of the speed that may remain as noise after averaging


def best_velocity(log: VehicleLog, position_noise: float) -> tuple[Velocities, list[str]]:
    """The velocity from the twist if that is usable, or else from the positions, with any notes."""
    track = track_of(log, position_noise)
    if not log.own_velocity:
        return track, []
    if doubt := _doubt_of(stated := _stated(log), track):
        return track, [f"The twist of {log.name} {doubt}, so the speeds come from the positions."]
    return stated._replace(velocity=log.velocity, reach=1), []


def smoothing(log: VehicleLog, speed: NDArray[np.floating], least: int) -> int:
    """The number of samples to average so that little of a speed's noise remains."""
    noise = scatter(log, speed) / (_SMOOTH * max(cruising_speed(speed), AT_REST))
    return min(max(math.ceil(noise**2), least), len(speed) // CHORDS)


def _stated(log: VehicleLog) -> Velocities:
    """The smoothed twist. A twist that was derived from fixes still has their wander."""
    speed = abs(log.velocity)
    width = smoothing(log, speed, 1)
    course = np.angle(uniform_filter1d(log.velocity, width))
    return judged(log, uniform_filter1d(speed, width) * np.exp(1j * course), width)


def _doubt_of(stated: Velocities, track: Velocities) -> str:
    """The reason to prefer the positions to the twist, or "" if there is none."""
    cruise = cruising_speed(track.velocity)
    moving = abs(track.velocity) > max(STEERAGE * cruise, AT_REST)
    if not moving.any() or (not track.is_clear and stated.velocity.any()):
        return ""
    if np.median(abs(stated.velocity - track.velocity)[moving]) > _AGREES * cruise:
        return "does not match its positions"
    return "" if stated.is_clear else "is less steady than its positions"

"""Whether the twist or the positions tell a vehicle's velocity better."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from scbf_safety.tools.calibration.logs import VehicleLog
from scbf_safety.tools.calibration.noise import scatter
from scbf_safety.tools.calibration.track import CHORDS, Velocities, cruising_speed, judged, track_of

AT_REST = 0.01  # m/s; a simulated robot that stands still creeps by less
STEERAGE = 0.2  # of the cruising speed: anything slower is lying still or drifting
_AGREES = 0.25  # of the speed, between the twist and the positions; as much as a tide explains
_SMOOTH = 0.003  # of the speed: the noise that averaging may leave


def best_velocity(log: VehicleLog, position_noise: float) -> tuple[Velocities, list[str]]:
    """The twist's if a sensor told it, or else the positions', with a note on a twist set aside."""
    track = track_of(log, position_noise)
    if not log.own_velocity:
        return track, []
    if doubt := _doubt_of(stated := _stated(log), track):
        return track, [f"The twist of {log.name} {doubt}, which give the speeds."]
    return stated._replace(velocity=log.velocity, reach=1), []


def smoothing(log: VehicleLog, speed: NDArray[np.floating], least: int) -> int:
    """The reports over which a mean leaves little of a speed's noise."""
    noise = scatter(log, speed) / (_SMOOTH * max(cruising_speed(speed), AT_REST))
    return min(max(math.ceil(noise**2), least), len(speed) // CHORDS)


def _stated(log: VehicleLog) -> Velocities:
    """The twist without its noise. If it was worked out from fixes, it wanders as they do."""
    speed = abs(log.velocity)
    width = smoothing(log, speed, 1)
    course = np.angle(uniform_filter1d(log.velocity, width))
    return judged(log, uniform_filter1d(speed, width) * np.exp(1j * course), width)


def _doubt_of(stated: Velocities, track: Velocities) -> str:
    """Why the positions are the better witness, if they are."""
    cruise = cruising_speed(track.velocity)
    moving = abs(track.velocity) > max(STEERAGE * cruise, AT_REST)
    if not moving.any() or (not track.is_clear and stated.velocity.any()):
        return ""
    if np.median(abs(stated.velocity - track.velocity)[moving]) > _AGREES * cruise:
        return "does not fit its positions"
    return "" if stated.is_clear else "wanders more than its positions"

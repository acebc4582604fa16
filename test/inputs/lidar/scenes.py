"""A harbour of straight edges, and a lidar that looks at it from a moving boat."""

import cmath
import math

import numpy as np

from scbf_safety.inputs.lidar.lidar import Lidar
from scbf_safety.inputs.lidar.returns import read_cloud, read_scan
from scbf_safety.model.transform import Transform
from test.fleet.sea import settings_with
from test.inputs import making
from test.inputs.rig import LAUNCH

QUAY = [(-300 + 15j, 300 + 15j)]


def outline(centre, corners, heading=0.0):
    points = [centre + corner * cmath.rect(1, heading) for corner in corners]
    return list(zip(points, points[1:] + points[:1], strict=True))


def hull(centre, heading, length=8.0, beam=3.0):
    half, side = length / 2, 0.5j * beam
    corners = [half, half / 2 + side, -half + side, -half - side, half / 2 - side]
    return outline(centre, corners, heading)


def post(centre, radius):
    return outline(centre, [cmath.rect(radius, k * math.tau / 16) for k in range(16)])


def cast(edges, eye, bearings):
    """The range on each bearing; infinity where there is nothing."""
    if not edges:
        return np.full(len(bearings), np.inf)
    start, end = np.array(edges).T[:, :, None] - eye
    rays, along = np.exp(1j * bearings), end - start
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = (rays.conj() * along).imag
        ranges, share = (
            (start.conj() * along).imag / crossing,
            (start.conj() * rays).imag / crossing,
        )
    return np.where((ranges > 0) & (share >= 0) & (share <= 1), ranges, np.inf).min(axis=0)


def sweep(edges, eye, heading, rng, beams=720, view=math.tau, noise=0.03, spray=0.0):
    """Angles and ranges. On a share `spray` of the beams, something nearer answers."""
    angles = (np.arange(beams) / beams - 0.5) * view
    ranges = cast(edges, eye, angles + heading) + rng.normal(0, noise, beams)
    drops = np.where(rng.random(beams) < spray, rng.uniform(1, 60, beams), np.inf)
    return angles, np.minimum(ranges, drops)


def as_points(angles, ranges, rng, rain=0):
    """Five rings on the sides, the sea below them, a bridge above, and drops of rain."""
    flat = ranges[ranges < 60] * np.exp(1j * angles[ranges < 60])
    sea = rng.uniform(1, 40, 3000) * np.exp(1j * rng.uniform(0, math.tau, 3000))
    drops = rng.uniform(1, 60, rain) * np.exp(1j * rng.uniform(0, math.tau, rain))
    layers = [(flat, z) for z in (0.4, 0.7, 1.0, 1.3, 1.6)] + [(sea, -0.3), (sea, 9.0)]
    layers.append((drops, rng.uniform(0, 5, rain)))
    return np.vstack([np.c_[xy.real, xy.imag, z + 0 * xy.real] for xy, z in layers])


def look(world, seconds=8.0, speed=2.0, turn_rate=0.0, rain=None, seed=1, **lidar):
    """Yields the time, our position and the tracks. `world(t)` gives the edges."""
    rng, own = np.random.default_rng(seed), Lidar("lidar", "robot", settings_with(**LAUNCH))
    position, heading = 0j, 0.0
    for tick in range(round(seconds * 10)):
        time = tick / 10
        angles, ranges = sweep(world(time), position, heading, rng, **lidar)
        if rain is None:
            returns = read_scan(making.scan(time, ranges, angles[0], angles[1] - angles[0]))
        else:
            returns = read_cloud(making.cloud(time, as_points(angles, ranges, rng, rain)))
        pose = Transform.level(position.real, position.imag, 0.0, heading)
        motion = position, cmath.rect(speed, heading), heading, turn_rate
        yield time, position, own.tracks(time, returns, pose, (pose, motion))[0]
        position += cmath.rect(speed / 10, heading + turn_rate / 20)
        heading += turn_rate / 10

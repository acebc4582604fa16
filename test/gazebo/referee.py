"""Judges by the poses that Gazebo draws its scene from, which pass no bridge and no filter."""

import math
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from shapely import Point, affinity, box

from examples.gazebo.planner import ARRIVAL_RADIUS, GOALS
from test.gazebo.pipe import numbers, seconds

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "gazebo"
POSES = {"/world/harbour/pose/info": "gz.msgs.Pose_V"}
BOATS = tuple(GOALS)
TOUCHING = 0.02  # m: less than a boat sails between two of Gazebo's scenes
UNDER_WAY = 0.1  # m from the start: more than a boat moves as it settles in the water


@cache
def _deck(model):
    """The outline that Gazebo collides, about the model's origin."""
    tree = ElementTree.parse(EXAMPLE / ("boat.sdf" if model in BOATS else "harbour.sdf"))
    length, width, _ = map(float, tree.findtext(".//collision[@name='deck']//size").split())
    return box(-length / 2, -width / 2, length / 2, width / 2)


class Scene:
    """The boats and the pier at one time."""

    def __init__(self, message):
        sec, nsec = seconds(message["header"].get("stamp", {}))
        self.time = sec + nsec / 1e9
        self._poses = {x["name"]: x for x in message["pose"] if x["name"] in (*BOATS, "pier")}

    def centre(self, model):
        return Point(*numbers(self._poses[model]["position"], "xy").values())

    def outline(self, model):
        x, y, z, w = numbers(self._poses[model]["orientation"], "xyzw").values()
        yaw = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
        turned = affinity.rotate(_deck(model), yaw, origin=(0, 0), use_radians=True)
        return affinity.translate(turned, *self.centre(model).coords[0])

    def has_arrived(self, boat):
        return (
            self.centre(boat).distance(Point(GOALS[boat].real, GOALS[boat].imag)) < ARRIVAL_RADIUS
        )


class Referee:
    """Keeps every scene. The distances are the least so far, in metres."""

    def __init__(self):
        self.scenes, self.set_out = [], None
        self.between_centres = self.between_hulls = math.inf
        self.centre_to_pier = self.hull_to_pier = math.inf

    def see(self, _topic, message):
        scene = Scene(message)
        self.scenes.append(scene)
        centres, hulls = ([each(x) for x in BOATS] for each in (scene.centre, scene.outline))
        pier = scene.outline("pier")
        self.between_centres = min(self.between_centres, centres[0].distance(centres[1]))
        self.between_hulls = min(self.between_hulls, hulls[0].distance(hulls[1]))
        self.centre_to_pier = min(self.centre_to_pier, *pier.distance(centres))
        self.hull_to_pier = min(self.hull_to_pier, *pier.distance(hulls))
        start = self.scenes[0].centre(BOATS[0])
        if self.set_out is None and start.distance(centres[0]) > UNDER_WAY:
            self.set_out = scene.time

    @property
    def sailed(self):
        """Gazebo's seconds since the boats set out."""
        return 0.0 if self.set_out is None else self.scenes[-1].time - self.set_out

    @property
    def all_arrived(self):
        return bool(self.scenes) and all(map(self.scenes[-1].has_arrived, BOATS))

    def __str__(self):
        return (
            f"after {self.sailed:.1f} s: {self.between_centres:.2f} m between centres and "
            f"{self.between_hulls:.2f} m between hulls; {self.centre_to_pier:.2f} m from a centre "
            f"and {self.hull_to_pier:.2f} m from a hull to the pier"
        )

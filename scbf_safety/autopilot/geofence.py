"""Converts the autopilot's fence into the filter's zones."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from scbf_safety.autopilot.dialect import mavlink
from scbf_safety.autopilot.items import MissionItem
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.errors import InputError
from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.files.zones.drawing import Points
from scbf_safety.files.zones.outlines import circle

# By fence command: whether the vehicle must stay inside the shape.
_VERTEX = {
    mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION: True,
    mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION: False,
}
_CIRCLE = {
    mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION: True,
    mavlink.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION: False,
}
_AROUND_HOME, _DRAWN = 2, 4  # bits of FENCE_TYPE
_INSIDE_ANY = 2  # the bit of FENCE_OPTIONS by which one inclusion zone is enough


class Geofence(NamedTuple):
    """The fence that the autopilot enforces. `Geofence()` is no fence."""

    items: tuple[MissionItem, ...] = ()
    home: MissionItem | None = None  # the circle around home
    is_union: bool = False

    def zones(self, plane: LocalPlane) -> tuple[Points | None, list[Points]]:
        """The polygon to stay inside, and the polygons to stay outside.

        Raises `InputError` if the fence is malformed.
        """
        shapes = list(_shapes(self.items, plane))
        water = [shapely.make_valid(shapely.Polygon(x)) for x, inside in shapes if inside]
        if self.is_union and water:
            water = [shapely.union_all(water)]
        water += [shapely.Polygon(x) for x, _ in _shapes([self.home] if self.home else [], plane)]
        land = [points for points, inside in shapes if not inside]
        if not water:
            return None, land
        common = shapely.intersection_all(water)
        if common.geom_type != "Polygon" or common.is_empty:
            raise InputError("its inclusion zones do not overlap in one piece")
        outline, *holes = (np.array(x.coords[:-1]) for x in shapely.get_rings(common))
        return outline, land + holes


def geofence_of(vehicle: ArduPilotVehicle) -> Geofence | None:
    """The vehicle's fence, or None until it has been read in full.

    A fence that is disabled, or whose action is only to report, gives an empty `Geofence`.
    """
    state, stored, known = vehicle.telemetry, vehicle.fence, vehicle.telemetry.parameters
    if state.has_fence is False:
        return Geofence()
    if not (state.has_fence and stored.is_whole and "FENCE_TYPE" in known):
        return None
    kinds, home = int(known["FENCE_TYPE"]), None
    if kinds & _AROUND_HOME:
        if not ((home := vehicle.items.items.get(0)) and known.get("FENCE_RADIUS")):
            return None
        around = mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION
        # Until the vehicle is armed, its home moves with it, so the circle is left out.
        home = MissionItem(around, 0, (known["FENCE_RADIUS"],), home.place, 0.0)
        # Before the first fix there is no home, and ArduPilot gives 0, 0.
        home = home if state.is_armed and any(home.place) else None
    items = tuple(item for _, item in sorted(stored.items.items()) if kinds & _DRAWN)
    return Geofence(items, home, bool(int(known.get("FENCE_OPTIONS", 0)) & _INSIDE_ANY))


def _shapes(items: Sequence[MissionItem], plane: LocalPlane) -> Iterator[tuple[Points, bool]]:
    corners: list[Points] = []
    for item in items:
        if item.command not in _VERTEX | _CIRCLE:  # such as the fence's return point
            continue
        if not (on_earth(*item.place) and item.parameters[0] > 0):
            raise InputError("one of its items has no position or no size")
        point, size = plane.to_plane(*item.place), item.parameters[0]
        if item.command in _CIRCLE:
            yield circle(point, size, not _CIRCLE[item.command]), _CIRCLE[item.command]
            continue
        corners.append(point)
        if len(corners) >= max(size, 3):  # each vertex holds the polygon's vertex count
            yield np.array(corners), _VERTEX[item.command]
            corners = []
    if corners:
        raise InputError("one of its polygons lacks corners")

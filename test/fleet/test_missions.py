"""When an autopilot's mission is trusted to respect the zones, and when it is not."""

import pytest
import shapely

from scbf_safety import Status
from test.fleet.launches import box
from test.fleet.sea import AHEAD, Boat, fleet_of, tell, voyage

AUTOPILOT = {"mavlink_link": "udp:127.0.0.1:14550", "geo_origin": [60, 10]}  # a Fleet opens none
ACROSS = [(0, 0), (0, 0), (60, 0), (60, 0)]  # a mission's route repeats its first point


@pytest.mark.parametrize("margin", [0, 2])
@pytest.mark.parametrize(
    ("name", "zone"), [("keep_out", box(12, -3, 18, 3)), ("keep_in", box(-40, -40, 12, 40))]
)
def test_a_leg_that_crosses_an_edge_starts_a_detour_with_or_without_a_margin(name, zone, margin):
    fleet = fleet_of("a", period=0.5, zone_margin=margin, **AUTOPILOT, **{name: zone})
    boat, area = Boat(0j, 0.0, goal=60), shapely.Polygon(zone)

    def mission(now):
        fleet.route("a", now, "map", ACROSS)

    for _ in voyage(fleet, {"a": boat}, 40, before_step=mission):
        place = shapely.Point(boat.position.real, boat.position.imag)
        assert area.contains(place) == (name == "keep_in")
        assert area.exterior.distance(place) >= margin


@pytest.mark.parametrize(
    "zones", [{"keep_out": box(-90, -90, 90, 90)}, {"keep_in": box(-90, 40, 90, 90)}]
)
def test_a_mission_that_lies_wholly_on_land_is_not_trusted(zones):
    fleet = fleet_of("a", zone_margin=2, **AUTOPILOT, **zones)
    tell(fleet, 0.0, "a")
    fleet.route("a", 0.0, "map", ACROSS)
    assert fleet.step(0.0).result.status == Status.OUTSIDE_ZONE


@pytest.mark.parametrize("is_mission", [True, False])
def test_only_a_mission_may_run_up_to_a_waypoint_inside_the_margin(is_mission):
    fleet = fleet_of("a", zone_margin=2, keep_in=box(-40, -40, 61, 40), **AUTOPILOT)
    tell(fleet, 0.0, "a", 57.5 + 0j)
    fleet.route("a", 0.0, "map", ACROSS if is_mission else ACROSS[1:])
    assert (fleet.step(0.0).commands["a"] == AHEAD) == is_mission

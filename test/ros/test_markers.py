import math
from collections import defaultdict

import pytest
from shapely import Polygon
from visualization_msgs.msg import Marker, MarkerArray

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.reports import Track, planar_odometry, planar_twist
from scbf_safety.msg import FilterStatus
from scbf_safety.ros.filter_node import markers, publishers
from scbf_safety.settings.building import read_settings
from test.ros.harness import Boat, head_on

WATER = [[-100, -100], [100, -100], [100, 100], [-100, 100]]
PIER = [[50, 50], [60, 50], [60, 60]]


def by_namespace(array):
    assert array.markers[0].action == Marker.DELETEALL
    grouped = defaultdict(list)
    for marker in array.markers[1:]:
        grouped[marker.ns].append(marker)
    return grouped


def corners(marker):
    return [[point.x, point.y] for point in marker.points]


def test_circles_plans_pairs_and_zones_are_drawn(probe, start_filter):
    start_filter(keep_in=WATER, keep_out=[PIER], overrides={"b": {"separation": 11}})
    head_on(probe)
    pictures = probe.hear("safety_filter/markers", MarkerArray)
    probe.until(lambda: pictures and len(by_namespace(pictures[-1])["plans"]) == 2)
    drawn = by_namespace(pictures[-1])

    circles = sorted((m.scale.x / 2, m.pose.position.x) for m in drawn["safety_circles"])
    assert circles == [(10, pytest.approx(0, abs=1)), (11, pytest.approx(13, abs=1))]
    assert {label.text for label in drawn["labels"]} == {"a", "b"}
    assert math.dist(*corners(drawn["pairs"][0])) == pytest.approx(13, abs=1)
    for name, polygon in (("keep_in", WATER), ("keep_out", PIER)):
        outline = corners(drawn[name][0])
        assert outline[0] == outline[-1]
        assert sorted(outline[:-1]) == sorted(polygon)
    assert {marker.header.frame_id for marker in pictures[-1].markers} == {"map"}
    assert "drift" not in drawn


def test_the_drift_is_an_arrow_from_the_middle_of_the_fleet(probe, start_filter):
    start_filter(drift=[0.0, -0.2])
    Boat(probe, "a"), Boat(probe, "b", x=60.0)
    pictures = probe.hear("safety_filter/markers", MarkerArray)
    probe.until(lambda: pictures and len(by_namespace(pictures[-1])["labels"]) == 2)
    arrow, label = by_namespace(pictures[-1])["drift"]
    assert corners(arrow) == [pytest.approx(point, abs=1) for point in ([30, 0], [30, -20])]
    assert label.text == "0.2 m/s"


def test_none_are_built_while_nobody_listens(probe, start_filter, monkeypatch):
    built = []
    monkeypatch.setattr(publishers, "marker_array", lambda *_: built.append(1) or MarkerArray())
    start_filter(agents=["a"])
    Boat(probe, "a")
    statuses = probe.hear("safety_filter/status", FilterStatus)
    probe.until(lambda: len(statuses) > 5)
    assert not built
    probe.hear("safety_filter/markers", MarkerArray)
    probe.until(lambda: built)


def test_a_weaving_ship_has_a_prediction_with_a_widening_spread_and_noise_is_no_drift(config_file):
    fleet = Fleet(read_settings(config_file(agents=["a"], drift=[1e-15, 0.0])))
    for time in range(1, 120):
        place = complex(0.5 * time - 60, 25 + 4 * math.sin(time / 8))
        fleet.tracks(time, "map", [Track("ship", time, place, 0.5 + 0.5j * math.cos(time / 8))])
        fleet.odometry("a", time, planar_odometry(time, 0.5 * time - 60 + 0j, 0, 0.5, frame="map"))
        fleet.nominal("a", time, planar_twist(0.5, 0.0))
        step = fleet.step(time)
    drawn = by_namespace(markers.marker_array(step, fleet.settings.filter))
    (path,), spreads = drawn["predictions"], [Polygon(corners(m)) for m in drawn["spreads"]]
    assert corners(path)[0] == pytest.approx([place.real, place.imag], abs=0.5)
    assert spreads[0].area < spreads[1].area < spreads[2].area
    assert spreads[2].centroid.coords[0] == pytest.approx(corners(path)[-1])
    assert "drift" not in drawn


def test_of_a_crowded_sea_only_the_nearest_are_drawn(config_file):
    fleet = Fleet(read_settings(config_file()))
    fleet.tracks(1.0, "map", [Track(f"t{k}", 1.0, 30.0 * k, 0j) for k in range(500, 0, -1)])
    drawn = by_namespace(markers.marker_array(fleet.step(1.0), fleet.settings.filter))
    nearest = {f"t{k + 1}" for k in range(markers.MAX_DRAWN)}
    assert {label.text for label in drawn["labels"]} == nearest


def test_a_vehicle_that_ignores_its_commands_is_red_inside_a_limit(config_file):
    fleet = Fleet(read_settings(config_file()))
    for now in (tick / 10 for tick in range(700)):
        for name, north in (("a", 0j), ("b", 500j)):
            fleet.odometry(name, now, planar_odometry(now, now / 2 + north, 0.0, 0.5))
            fleet.nominal(name, now, planar_twist(0.5, 0.0))
        fleet.tracks(now, "map", [Track("buoy", now, 40 + 0j, 0j)])
        step = fleet.step(now)
    drawn = by_namespace(markers.marker_array(step, fleet.settings.filter))
    pairs = zip(drawn["labels"], drawn["safety_circles"], strict=True)
    assert [label.text for label, disc in pairs if disc.color.r > 2 * disc.color.g] == ["a"]

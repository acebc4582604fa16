"""A slow vehicle may come close in a berth zone or alongside one body, and nowhere else."""

import pytest
import shapely

from scbf_safety import Level, Track
from test.fleet.launches import CAN_STOP, LIMITS, Launch, Water, box, moored

HARBOUR = {
    "keep_out": [box(-200, -50, 200, 0)],
    "zone_margin": 6,
    "berths": {"home": box(-40, -2, 40, 30)},
    "berth_distance": 1,
    "berth_speed": 0.6,
}
ROOMY = {"home": box(-40, -2, 40, 53)}
DIVER = box(0, 17, 6, 23)
both = pytest.mark.parametrize("rough", [False, True], ids=["exact", "rough"])


def slow(start, end, stops=False):
    return Launch(start, end, 0.5, stops)


def harbour(launches, **changes):
    return Water(launches, **HARBOUR | changes)


def off_the_quay(launch, where=lambda place: True):
    return min(place.imag for place in launch.track if where(place))


def nearest(launch, body):
    return min(abs(place - body) for place in launch.track)


@both
@pytest.mark.parametrize("limits", [CAN_STOP, {**LIMITS, "acceleration": 0.5}, LIMITS])
def test_a_slow_vehicle_reaches_its_berth(limits, rough):
    launch = slow(-35 + 20j, 2.5j, stops=True)
    water = harbour({"a": launch}, limits=limits, rough=rough).sail(110)
    assert abs(launch.position - launch.end) < 1.5
    assert not water.said[Level.ERROR]
    assert "a: berthing" in water.said[Level.WARN]


@both
@pytest.mark.parametrize("limits", [CAN_STOP, LIMITS])
def test_steered_at_the_quay_it_still_keeps_the_berths_distance(limits, rough):
    launch = slow(40j, -20j)
    water = harbour({"a": launch}, limits=limits, rough=rough).sail(150)
    assert 1 <= off_the_quay(launch) < 3
    assert not water.said[Level.ERROR]


def test_a_fast_vehicle_keeps_the_usual_margin_in_a_berth_zone():
    launch = Launch(45j, -20j)
    water = harbour({"a": launch}).sail(60)
    assert off_the_quay(launch) >= 6
    assert "a: berthing" not in water.said[Level.WARN]


@both
def test_it_has_the_usual_margin_again_by_the_time_that_it_leaves_the_zone(rough):
    launch = slow(10 + 2.5j, 100 + 2.5j)
    water = harbour({"a": launch}, rough=rough).sail(110)
    assert off_the_quay(launch, lambda place: place.real > 40) >= 6
    assert not water.said[Level.ERROR]


def test_it_leaves_its_berth_undisturbed():
    launch = slow(2j, 60 + 60j)
    water = harbour({"a": launch}).sail(100)
    assert launch.aside < 0.01
    assert not water.said[Level.ERROR]


@both
def test_a_moored_boat_is_passed_at_the_berths_distance(rough):
    launch = slow(-20 + 10j, 35 + 10j)
    harbour({"a": launch}, rough=rough).sail(80, moored("yacht", 10j, 10))
    assert 1 <= nearest(launch, 10j) < 3


def test_a_ferry_that_crosses_the_zone_keeps_its_radius():
    def ferry(now):
        return [Track("ferry", now, complex(320 - 2 * now, 22), -2 + 0j, safety_radius=10)]

    launch = slow(-35 + 20j, 35 + 20j)
    harbour({"a": launch}).sail(100, ferry)
    places = (ferry(100 + 0.2 * k)[0].position for k in range(2, 502))
    assert min(abs(a - b) for a, b in zip(launch.track, places, strict=True)) >= 10


@pytest.mark.parametrize("aboard", [False, True], ids=["central", "aboard"])
def test_two_boats_berth_side_by_side(aboard):
    boats = {"a": slow(-6 + 25j, -2 + 3j, True), "b": slow(6 + 28j, 2 + 3j, True)}
    water = harbour(boats, aboard=aboard, limits=CAN_STOP, berths=ROOMY, rough=True).sail(70)
    assert all(abs(each.position - each.end) < 1 for each in boats.values())
    assert not water.said[Level.ERROR]


def test_a_boat_under_way_keeps_its_separation_from_one_that_is_berthing():
    boats = {"a": slow(-10 + 22j, 30 + 22j), "b": Launch(90 + 25j, -200 + 25j)}
    assert harbour(boats).sail(70).closest("a", "b") >= 10


TUG, BUOY = 103j, 60 + 100j


def passing_a_tug(cruise, duration):
    """The line leads 3 m past a tug, and then over a buoy."""
    launch = Launch(-40 + 100j, 300 + 100j, cruise)
    water = harbour({"a": launch}, limits=CAN_STOP)

    def bodies(now):
        return moored("tug", TUG, 10)(now) + moored("buoy", BUOY, 10)(now)

    water.sail(1, bodies).fleets[0].go_alongside("a", water.now, "tug", 2, duration)
    water.sail(120 / cruise, bodies)
    assert not water.said[Level.ERROR]
    return launch


def test_leave_to_go_alongside_is_for_one_body():
    launch = passing_a_tug(0.5, 600)
    assert nearest(launch, TUG) == pytest.approx(3, abs=0.1)
    assert nearest(launch, BUOY) >= 10


@pytest.mark.parametrize(("cruise", "duration"), [(2.0, 600), (0.5, 20)], ids=["fast", "over"])
def test_leave_to_go_alongside_is_for_a_slow_vehicle_and_a_limited_time(cruise, duration):
    assert nearest(passing_a_tug(cruise, duration), TUG) >= 10


@pytest.mark.parametrize("aboard", [False, True], ids=["central", "aboard"])
def test_a_boat_goes_alongside_another_of_the_fleet(aboard):
    boats = {"a": slow(-40 + 60j, 60j, True), "b": slow(-5 + 63j, 63j, True)}
    water = harbour(boats, aboard=aboard).sail(1)
    water.fleets[0].go_alongside("a", water.now, "b", 2, 200)
    assert water.sail(90).closest("a", "b") == pytest.approx(3, abs=0.1)
    assert not water.said[Level.ERROR]


@both
@pytest.mark.parametrize("aboard", [False, True], ids=["central", "aboard"])
def test_two_boats_that_make_for_one_place_keep_the_berths_distance(aboard, rough):
    boats = {"a": slow(-30 + 25j, 3j, True), "b": slow(30 + 25j, 3j, True)}
    water = harbour(boats, aboard=aboard, limits=CAN_STOP, rough=rough).sail(120)
    assert 1 <= water.closest("a", "b") < 10
    assert min(map(off_the_quay, boats.values())) >= 1


@pytest.mark.parametrize("adjust_speed", [False, True])
@pytest.mark.parametrize("asked", [0.65, 2.0])
def test_a_planner_that_opens_the_throttle_at_the_quay_is_held_back(asked, adjust_speed):
    launch = slow(25j, -20j)
    water = harbour({"a": launch}, limits=CAN_STOP, adjust_speed=adjust_speed).sail(44)
    launch.cruise = asked
    water.sail(30)
    assert 1 <= off_the_quay(launch) < 3
    assert "a: held" in water.said[Level.WARN]


@both
def test_leaving_at_full_throttle_it_gets_that_speed_once_it_has_room(rough):
    launch = Launch(2j, 200 + 200j)
    launch.speed = 0.0
    water = harbour({"a": launch}, limits=CAN_STOP, rough=rough).sail(60)
    near = [v for v, place in zip(launch.speeds, launch.track, strict=True) if place.imag < 7]
    assert (max(near), launch.speed) == pytest.approx((0.6, 2.0))
    assert not water.said[Level.ERROR]


def test_what_a_ships_radius_has_beyond_the_separation_is_hull_and_stays():
    launch = slow(-35 + 15j, 35 + 15j)
    harbour({"a": launch}, berths=ROOMY).sail(120, moored("ship", 15j, 10 + 6))
    assert 1 + 6 <= nearest(launch, 15j) < 10


@pytest.mark.parametrize("adjust_speed", [False, True])
def test_coming_home_at_speed_it_does_not_yet_flee_from_its_neighbours(adjust_speed):
    def neighbours(now):
        return moored("b", -6 + 3j, 10)(now) + moored("c", 6 + 3j, 10)(now)

    launch = Launch(150j, 3j, stops=True)
    water = harbour({"a": launch}, limits=CAN_STOP, berths=ROOMY, adjust_speed=adjust_speed)
    water.sail(49, neighbours)
    launch.cruise = 0.5
    water.sail(110, neighbours)
    assert launch.aside < 0.5
    assert abs(launch.position - launch.end) < 0.5


def test_a_boat_at_the_zones_entrance_keeps_its_usual_limit():
    launch = slow(0 + 19j, 100 + 19j)
    water = harbour({"a": launch}, limits=CAN_STOP).sail(160, moored("yacht", 38 + 17j, 10))
    assert launch.position.real > 50
    assert nearest(launch, 38 + 17j) >= 10
    assert not water.said[Level.ERROR]


def test_a_zone_that_is_added_later_is_no_quay():
    launch = slow(-35 + 18j, 60 + 18j)
    water = harbour({"a": launch}, limits=CAN_STOP).sail(5)
    later = harbour({"a": launch}, limits=CAN_STOP, keep_out=[*HARBOUR["keep_out"], DIVER])
    water.fleets[0].reconfigure(later.fleets[0].settings)
    water.sail(170)
    track = shapely.LineString([(place.real, place.imag) for place in launch.track])
    assert 6 <= track.distance(shapely.Polygon(DIVER)) < 8


def test_with_room_to_do_so_it_escapes_a_fast_ferry_at_full_speed():
    def ferry(now):
        return [Track("ferry", now, complex(25, 6 * (now - 150)), 6j, safety_radius=50)]

    launch, everywhere = slow(0, 500), {"all": box(-200, -200, 200, 200)}
    options = {"limits": CAN_STOP, "adjust_speed": True, "berths": everywhere, "keep_out": []}
    harbour({"a": launch}, **options).sail(80, ferry)
    places = (ferry(100 + 0.2 * k)[0].position for k in range(2, 402))
    assert min(abs(a - b) for a, b in zip(launch.track, places, strict=True)) >= 50
    assert max(launch.speeds) > 0.8


def test_a_head_current_does_not_make_a_boat_that_cannot_stop_slow():
    launch, limits = Launch(28j, -20j, 1.0), {**LIMITS, "acceleration": 0.5}
    harbour({"a": launch}, limits=limits, drift=[0, 0.5]).sail(80)
    assert min(launch.speeds) >= 1
    assert off_the_quay(launch) >= 6


def test_a_speed_that_hovers_about_the_berths_raises_no_error_at_the_quay():
    launch = slow(-35 + 3j, 30 + 3j)
    water = harbour({"a": launch}, limits=CAN_STOP, drift=[0.15, 0])
    for second in range(60):
        launch.cruise = 0.5 + 0.2 * (second % 4 > 1)
        water.sail(1)
    assert launch.aside < 0.5
    assert not water.said[Level.ERROR]


@pytest.mark.parametrize("is_charted", [True, False], ids=["dolphin", "diver"])
def test_a_fast_boat_that_only_passes_through_keeps_its_margin_and_gets_past(is_charted):
    launch, island, wide = Launch(-120, 400), box(-4, -4, 4, 4), {"all": box(-60, -60, 60, 60)}
    options = {"limits": CAN_STOP, "adjust_speed": True, "berths": wide}
    water = harbour({"a": launch}, keep_out=[island] * is_charted, **options).sail(1)
    later = harbour({"a": launch}, keep_out=[island], **options)
    water.fleets[0].reconfigure(later.fleets[0].settings)
    water.sail(150)
    track = shapely.LineString([(place.real, place.imag) for place in launch.track])
    assert track.distance(shapely.Polygon(island)) >= 6
    assert launch.position.real > 100
    assert "a: berthing" not in water.said[Level.WARN]


def test_a_start_from_rest_in_open_water_is_not_held():
    launch = Launch(-30 + 12j, 200 + 12j)
    launch.speed = 0.0
    assert "a: held" not in harbour({"a": launch}).sail(10).said[Level.WARN]
    assert launch.speed == 2


def test_opening_the_throttle_beside_a_body_it_is_held_until_it_has_room():
    launch, tug = slow(-12 + 100j, 300 + 100j), moored("tug", TUG, 10)
    water = harbour({"a": launch}, limits=CAN_STOP).sail(0.2, tug)
    water.fleets[0].go_alongside("a", water.now, "tug", 2, 600)
    water.sail(24, tug)
    launch.cruise = 2.0
    water.sail(30, tug)
    near = [v for v, at in zip(launch.speeds, launch.track, strict=True) if abs(at - TUG) < 10]
    assert (max(near), launch.speed) == pytest.approx((0.6, 2.0))
    assert nearest(launch, TUG) >= 2
    assert "a: held" in water.said[Level.WARN]
    assert not water.said[Level.ERROR]


def test_the_edge_of_keep_in_is_a_quay_in_a_berth_zone_and_nowhere_else():
    basin = {"keep_in": box(-200, 0, 200, 200), "keep_out": [], "limits": CAN_STOP}
    berthing, beside = slow(12j, -20j), slow(100 + 12j, 100 - 20j)
    water = harbour({"a": berthing, "b": beside}, **basin).sail(40)
    assert 1 <= off_the_quay(berthing) < 3
    assert off_the_quay(beside) >= 6
    assert not water.said[Level.ERROR]

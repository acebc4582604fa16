"""Which body a report is of: wild reports, shared ids, changing ids and second sensors."""

import cmath

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from scbf_safety import Track
from test.fleet.sea import fleet_of, obstacle, tell
from test.world.tracking.feed import covers, doubts, listen, noise, places

V = 0.4 + 0.3j


def ship(now):
    return 100j + V * now


@pytest.mark.parametrize("interval", [0.1, 2.0, 30.0])
@pytest.mark.parametrize("burst", [1, 4])
@pytest.mark.parametrize("off", [300, 1e6j])
def test_wild_reports_neither_erase_a_body_nor_linger(interval, burst, off):
    def reports(now):
        wild = 5 <= round(now / interval) < 5 + burst
        return [("ship", ship(now) + off * wild, V)]

    steps = list(listen(reports, 40 * interval, interval))
    assert all(covers(step, ship(step.time)) for step in steps)
    assert "ship is reported" in doubts(steps[5])[0]
    assert steps[-1].obstacles.ids == ("ship",)


def test_one_wild_report_of_a_dense_feed_is_set_aside_by_the_next():
    steps = list(listen(lambda now: [("ship", ship(now) + 30 * (now == 2), V)], 4, 0.25))
    assert covers(steps[8], ship(2) + 30)
    assert {step.obstacles.ids for step in steps if step.time != 2} == {("ship",)}
    ((report, reason),) = steps[9].set_aside
    assert report.position == ship(2) + 30
    assert "ship has since been reported on its earlier track" in reason


def test_one_wild_report_of_a_sparse_feed_is_avoided_until_it_is_ruled_out():
    steps = list(listen(lambda now: [("ship", ship(now) + 300 * (now == 60), V)], 90, 30))
    assert covers(steps[2], ship(60) + 300)
    assert steps[3].obstacles.ids == ("ship",)


def test_reports_that_go_on_at_a_new_place_are_a_body_too():
    *_, step = listen(lambda now: [("ship", ship(now) + 300 * (now > 5), V)], 30)
    assert covers(step, ship(30))
    assert covers(step, ship(30) + 300)


@pytest.mark.parametrize("every", [1, 2, 40])
@pytest.mark.parametrize("gap", [8, 400j])
def test_two_bodies_under_one_id_stay_two(every, gap):
    def reports(now):
        second = [("ship", ship(now) + gap, V)] * (round(2 * now) % every == 0)
        return [("ship", ship(now), V), *second]

    for step in listen(reports, 90):
        assert covers(step, ship(step.time))
        assert step.time < 20 or covers(step, ship(step.time) + gap)
    assert len(step.obstacles.ids) == 2


def test_a_tracker_that_gives_every_body_the_same_id_loses_none():
    *_, step = listen(lambda now: [("0", ship(now) + 30 * k, V) for k in range(20)], 2)
    assert sorted(places(step).real) == pytest.approx([ship(2).real + 30 * k for k in range(20)])


def test_a_shared_id_from_a_late_sensor_is_not_dropped_as_old():
    fleet = fleet_of("a")
    for now in range(5, 10):
        fleet.tracks(now, "map", [Track("7", now, ship(now), V)])
        fleet.tracks(now, "map", [Track("7", now - 2, ship(now - 2) + 300, V)])
    assert covers(fleet.step(now), ship(now) + 300)
    assert not fleet.dropped


def test_a_sharp_manoeuvre_between_sparse_reports_leaves_one_body_and_no_alarm():
    moved = lambda now: [("ferry", 100j + 40 * (now > 100), 0j)]  # noqa: E731
    steps = list(listen(moved, 240, 60))
    assert covers(steps[2], 100j)
    assert covers(steps[2], 40 + 100j)
    assert places(steps[-1]) == pytest.approx([40 + 100j])
    assert not any(map(doubts, steps))


@pytest.mark.parametrize("lifetime", [0.5, 7.0])
@pytest.mark.parametrize("velocity", [V, None])
def test_one_body_under_changing_ids_leaves_no_ghosts(lifetime, velocity):
    error = noise(1)
    steps = list(listen(lambda now: [(f"{now // lifetime}", ship(now) + error(0.1), velocity)], 60))
    assert {len(step.obstacles.ids) for step in steps} == {1}
    assert steps[-1].obstacles.ids == (f"{60 // lifetime}",)
    assert obstacle(steps[-1], f"{60 // lifetime}")[1] == pytest.approx(V, abs=0.1)


@pytest.mark.parametrize("one_message", [False, True])
def test_a_body_seen_by_two_sensors_is_one_and_leaves_no_ghost(one_message):
    fleet, error = fleet_of("a"), noise(2)
    for tick in range(120):
        now = tick / 2
        radar = [Track("radar", now, ship(now) + 0.5 + error(0.2), V + error(0.02))] * (now < 30)
        ais = [Track("ais", now, ship(now), V)] * (tick % 4 == 0)
        for message in [radar + ais] if one_message else [radar, ais]:
            fleet.tracks(now, "map", message)
        step = fleet.step(now)
        assert now < 10 or len(step.obstacles.ids) == 1
        assert covers(step, ship(now), 9)  # less the radar's bias and noise


def test_two_bodies_that_seemed_one_are_both_covered_as_they_part():
    def other(now):
        return ship(now) + 1 + 0.05j * max(now - 10, 0)

    for step in listen(lambda now: [("x", ship(now), V), ("y", other(now), V)], 150):
        assert covers(step, ship(step.time), 9.9)
        assert covers(step, other(step.time), 9.9)
    assert sorted(step.obstacles.ids) == ["x", "y"]
    assert obstacle(step, "y")[0] == pytest.approx(other(150))


def test_a_coarse_report_weighs_little_and_is_covered_all_the_same():
    coarse = ("ship", 60 + 140j, 0j, 0j, 0.0, 50.0)
    steps = list(listen(lambda now: [coarse if now == 20 else ("ship", 100j, 0j)], 40, 20))
    assert places(steps[1]) == pytest.approx([100j], abs=0.1)
    assert covers(steps[1], 60 + 140j)


def test_a_body_known_only_coarsely_is_given_room():
    (step,) = listen(lambda now: [("ship", 100j, 0j, 0j, 0.0, 3.0)], 0)
    assert covers(step, 100j + 6)


def test_a_stale_report_that_is_stamped_anew_does_not_hold_a_body_back():
    steps = list(listen(lambda now: [("ship", ship(now // 8 * 8), V)], 60))
    assert all(covers(step, ship(step.time)) for step in steps[16:])
    assert len(steps[-1].obstacles.ids) == 1


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@example([(0, 0), (0, 0), (0, 0), (1, 0), (0, 0)], 0.25)
@given(
    st.lists(st.tuples(st.floats(0, 3), st.floats(-3.2, 3.2)), min_size=2, max_size=5),
    st.sampled_from([0.25, 1.0, 20.0]),
)
def test_exact_reports_pass_to_the_last_bit_whatever_the_manoeuvres(legs, interval):
    def state(now):
        place, span = 100j, 7.3 * interval
        for k, leg in enumerate(legs):
            if now < (k + 1) * span or k == len(legs) - 1:
                return place + cmath.rect(*leg) * (now - k * span), cmath.rect(*leg)
            place += cmath.rect(*leg) * span
        raise AssertionError

    for step in listen(lambda now: [("ship", *state(now))], 35 * interval, interval):
        assert step.obstacles.ids == ("ship",)
        assert obstacle(step, "ship") == (*state(step.time), 10)
        assert not doubts(step)


@pytest.mark.parametrize("wild", [complex("nan"), complex("inf"), 1.7e308 + 1.7e308j, 1e4])
@pytest.mark.parametrize("field", [0, 1, 2], ids=["position", "velocity", "acceleration"])
def test_a_steady_dense_feed_gets_no_report_past_the_checks(field, wild):
    def reports(now):
        report = [100j + 0.5 * now, 0.5 + 0j, 0j]
        report[field] = wild if round(10 * now) == 103 else report[field]
        return [("ship", *report)]

    for step in listen(reports, 11, 0.1):
        assert covers(step, 100j + 0.5 * step.time)


@settings(derandomize=True, max_examples=15, deadline=None)
@example(delay=0.15, every=10, own_id=True)
@given(delay=st.floats(0.01, 0.9), every=st.integers(1, 20), own_id=st.booleans())
def test_a_late_second_sensor_never_turns_a_bodys_clock_back(delay, every, own_id):
    def weaving(name, time):
        swing = cmath.rect(20, time / 15)
        return Track(name, time, complex(3 * time, 300 + swing.imag), complex(3, swing.real / 15))

    limits = {"turn_rate": 0.3, "min_speed": 1, "max_speed": 2.5, "acceleration": 0.3}
    fleet = fleet_of("a", limits=limits, separation=30)
    for tick in range(10, 400):
        now = tick / 10
        tell(fleet, now, "a", 2 * now + 0j, speed=2)
        fleet.tracks(now, "map", [weaving("camera", now)])
        if tick % every == 0:
            fleet.tracks(now, "map", [weaving("radar" if own_id else "camera", now - delay)])
        step = fleet.step(now)
        assert covers(step, weaving("", now).position, radius=29)
        assert step.obstacles.forecasts is None or min(step.obstacles.forecasts.interval) >= 0

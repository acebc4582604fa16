"""A vehicle's own echo is dismissed, and a real boat beside it never is."""

import cmath

import pytest

from scbf_safety import Track
from test.fleet.sea import Boat, fleet_of, settings_with, tell, voyage
from test.world.tracking.feed import doubts, noise


def sail(report, duration=60, **parameters):
    """`report(now, past)` gives a position and a velocity; `past` holds the boat's, by tick."""
    fleet, boat, past = fleet_of("a", period=0.2, **parameters), Boat(0j, 0.0), []

    def sensor(now):
        past.append((boat.position, boat.odometry(now).twist[0] * 1j ** (boat.heading / 1.5708)))
        if seen := report(now, past):
            fleet.tracks(now, "map", [Track("x", now, *seen)])

    return list(voyage(fleet, {"a": boat}, duration, before_step=sensor)), boat


@pytest.mark.parametrize("every", [1, 50])
def test_an_echo_on_top_of_the_vehicle_costs_no_turn(every):
    error = noise(5)
    steps, boat = sail(
        lambda now, past: (len(past) - 1) % every == 0 and (past[-1][0] + error(0.25), past[-1][1])
    )
    assert not any(step.obstacles.ids for step in steps)
    assert boat.heading == 0
    assert "x moves with a" in doubts(steps[0])[0]


@pytest.mark.parametrize(("bias", "late"), [(2.5j, 0), (-2 - 1j, 0), (0, 25), (0, 60)])
def test_a_biased_or_late_echo_is_avoided_until_it_has_followed_a_turn(bias, late):
    def echo(now, past):
        return len(past) > late and (past[-1 - late][0] + bias, past[-1 - late][1])

    steps, _ = sail(echo, 120)
    assert steps[late + 5].obstacles.ids == ("x",)
    assert not any(step.obstacles.ids for step in steps[-200:])


@pytest.mark.parametrize("offset", [2j, 3j, 6j, 11j, -3, 4])
def test_a_real_boat_on_a_parallel_course_is_never_dismissed(offset):
    steps, _ = sail(lambda now, past: (offset + 0.5 * now, 0.5 + 0j))
    assert all(step.obstacles.ids == ("x",) for step in steps)


@pytest.mark.parametrize("offset", [5j, 12j])
def test_an_escort_that_follows_every_turn_is_never_dismissed(offset):
    steps, _ = sail(lambda now, past: (past[-1][0] + offset, past[-1][1]))
    assert all(step.obstacles.ids == ("x",) for step in steps)


def test_a_track_that_leaves_the_vehicle_is_an_obstacle_again():
    steps, _ = sail(lambda now, past: (0.5 * now + 0.3j * max(now - 10, 0), None), 30)
    assert steps[45].obstacles.ids == ()
    assert all(step.obstacles.ids == ("x",) for step in steps[100:])


def test_the_echo_stands_in_for_a_vehicle_whose_odometry_is_lost():
    fleet = fleet_of("a")
    fleet.odometry("a", 0, Boat(0j, 0.0).odometry(0))
    for now in (0, 2):
        fleet.tracks(now, "map", [Track("x", now, 0.5 * now + 0j, 0.5 + 0j)])
        assert ("x" in fleet.step(now).obstacles.ids) == (now == 2)


def test_the_echo_of_a_peer_is_avoided_from_the_step_in_which_that_is_unlisted():
    fleet, steps = fleet_of("a", peers=["b"]), []
    for now in (0.0, 0.1, 0.2):
        tell(fleet, now, "a", 0.5 * now + 0j)
        tell(fleet, now, "b", 0.5 * now + 50j, nominal=None)
        fleet.tracks(now, "map", [Track("x", now, 0.5 * now + 50j, 0.5 + 0j)])
        if now == 0.2:
            fleet.reconfigure(settings_with(agents=["a"]))
        steps.append(fleet.step(now))
    assert [step.obstacles.ids for step in steps] == [("b",), ("b",), ("x",)]


def test_an_echo_is_listed_as_set_aside():
    steps, _ = sail(lambda now, past: past[-1], 2)
    ((report, reason),) = steps[-1].set_aside
    assert (report.id, reason) == ("x", "it moves with a, and is taken to be that vehicle")


@pytest.mark.parametrize("alongside", [True, False])
def test_an_escort_that_closes_in_is_no_longer_an_echo(alongside):
    def escort(now, past):
        share = min(max(1 - (now - 100) / 20, 0), 1)
        if alongside:
            return past[-1][0] + 3j * share, past[-1][1]
        return len(past) > 60 and past[-1 - round(60 * share)]

    steps, _ = sail(escort, 110)
    assert steps[499].obstacles.ids == ()
    assert steps[-1].obstacles.ids == ("x",)


def test_a_boat_in_convoy_beyond_the_separation_is_never_dismissed():
    fleet, boat, past = fleet_of("a", period=0.2), Boat(0j, 0.0, goal=30), []

    def sensor(now):
        boat.goal = 30 if now < 50 else 30 + 1e3j
        past.append((boat.position, cmath.rect(0.5, boat.heading)))
        fleet.tracks(now, "map", [Track("x", now, *past[-181]) for _ in past[180:181]])

    assert not any(step.set_aside for step in voyage(fleet, {"a": boat}, 120, before_step=sensor))


@pytest.mark.parametrize("stamped", [False, True], ids=["stamped on arrival", "stamped truly"])
@pytest.mark.parametrize("every", [2, 10])
@pytest.mark.parametrize("late", [2, 5, 10, 20])
def test_its_own_ais_heard_late_costs_a_tenth_of_the_time_at_most(late, every, stamped):
    fleet, boat, error = fleet_of("a", period=0.5), Boat(0j, 0.0, goal=150), noise(3)
    past = [(k / 4 + 0j, 0.5 + 0j) for k in range(-50, 0)]

    def ais(now):
        past.append((boat.position, cmath.rect(0.5, boat.heading)))
        position, velocity = past[-1 - 2 * late]
        report = Track("own", now - late * stamped, position + error(0.2), velocity)
        fleet.tracks(now, "map", [report] * (now % every == 0))

    steps = voyage(fleet, {"a": boat}, 1.1 * 290, start=100, before_step=ais)
    assert any(abs(boat.position - 150) < 5 for _ in steps)

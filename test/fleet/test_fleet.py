"""Commands, bypass, reconfiguration, and what holds whatever the messages are."""

import gc
import math
import pickle
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import ConfigError
from scbf_safety.decision.decider import Decider
from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.diagnostics import Level
from scbf_safety.model.reports import SPEED, TURN_RATE, Odometry, Track, planar_twist
from scbf_safety.outputs.helm import Helm
from test.fleet.sea import AHEAD, STOP, Boat, fleet_of, obstacle, said, settings_with, tell, voyage

DIVE = (0.5, 0.01, -0.2, 0.03, 0.04, 0.1)


def threaten(fleet, now=0.0):
    fleet.tracks(now, "map", [Track("buoy", now, 10.6 + 0.5j, 0j)])


def test_an_unchanged_command_is_the_one_that_came_in():
    fleet = fleet_of("a")
    tell(fleet, 0, "a", nominal=DIVE)
    assert fleet.step(0).commands["a"] is DIVE


def test_an_override_leaves_the_other_fields_alone():
    fleet = fleet_of("a")
    tell(fleet, 0, "a", nominal=DIVE)
    threaten(fleet)
    command = fleet.step(0).commands["a"]
    assert command[:TURN_RATE] == DIVE[:TURN_RATE]
    assert command[TURN_RATE] != DIVE[TURN_RATE]


def test_bypass_passes_the_nominal_visibly_and_within_the_turn_limit():
    fleet = fleet_of("a", "b")
    fleet.enabled = False
    tell(fleet, 0, "a")
    tell(fleet, 0, "b", 100j, nominal=planar_twist(0.5, -3.0))
    threaten(fleet)
    step = fleet.step(0)
    assert step.commands == {"a": AHEAD, "b": planar_twist(0.5, -0.5)}
    assert "bypassed" in said(step, Level.WARN)
    fleet.enabled = True
    assert fleet.step(0.1).commands["a"] != AHEAD


@pytest.mark.parametrize(
    ("set_point", "speed", "acceleration"),
    [(0.51, 0.5, 0.1), (0.8, 0.5, 0.25), (0.3, 0.5, -0.25), (5.0, 0.8, 0.25), (0.1, 0.3, 0.0)],
)
def test_the_nominal_acceleration_follows_from_the_set_point(set_point, speed, acceleration):
    fleet = fleet_of("a")
    tell(fleet, 0, "a", speed=speed, nominal=planar_twist(set_point, 0.0))
    step = fleet.step(0)
    assert step.result.acceleration[0] == pytest.approx(acceleration)
    assert step.commands["a"][SPEED] == set_point


def test_adjust_speed_moves_even_a_sluggish_speed_controller():
    limits = {"turn_rate": 0.1, "min_speed": 0.3, "max_speed": 1.5, "acceleration": 0.25}
    fleet, boat = fleet_of("a", adjust_speed=True, limits=limits), Boat(0j, 0.0, max_turn_rate=0.1)
    closest, speeds = math.inf, []
    for tick in range(400):
        now = tick / 10
        chaser = complex(-14 + now, 0)
        fleet.odometry("a", now, boat.odometry(now))
        fleet.tracks(now, "map", [Track("chaser", now, chaser, 1 + 0j)])
        fleet.nominal("a", now, boat.nominal())
        command = fleet.step(now).commands["a"]
        assert 0.3 <= command[SPEED] <= 1.5
        speeds.append(boat.speed + (command[SPEED] - boat.speed) * 0.1)  # a lag of one second
        closest = min(closest, abs(boat.position - chaser))
        boat.sail(planar_twist(speeds[-1], command[TURN_RATE]), 0.1)
    assert max(speeds) > 0.7
    assert closest >= 10


def test_a_vehicle_well_beyond_its_declared_speed_is_reported():
    fleet = fleet_of("a")
    tell(fleet, 0, "a", speed=2.0)
    assert "a moves at 2 m/s, but its limits.max_speed is 0.8" in said(fleet.step(0), Level.WARN)


def test_a_bystander_keeps_the_larger_of_both_separations():
    fleet = fleet_of("a", "b", overrides={"a": {"separation": 25}})
    tell(fleet, 0, "a")
    tell(fleet, 0, "b", 100j, nominal=None)
    assert obstacle(fleet.step(0), "b")[2] == 25


def test_live_parameters_change_and_what_is_known_stays():
    fleet = fleet_of("a")
    tell(fleet, 0, "a")
    fleet.tracks(0, "map", [Track("buoy", 0, 200j, 0j)])
    fleet.reconfigure(settings_with(agents=["a"], separation=15, source_timeout=3))
    assert obstacle(fleet.step(0), "buoy")[2] == 15
    assert fleet.step(2.5).commands == {"a": AHEAD}


def test_a_change_that_includes_a_fixed_parameter_changes_nothing():
    fleet = fleet_of("a")
    before = fleet.settings
    with pytest.raises(ConfigError, match="period cannot change"):
        fleet.reconfigure(settings_with(agents=["a"], separation=15, period=0.2))
    assert fleet.settings is before


def test_an_override_for_nobody_is_refused_for_a_single_robot_too():
    with pytest.raises(ConfigError, match=r"overrides\.robt .*did you mean robot"):
        fleet_of(overrides={"robt": {"origin": [1, 2]}})


def test_reset_forgets_everything():
    fleet = fleet_of("a")
    tell(fleet, 0, "a")
    fleet.reset()
    step = fleet.step(0.1)
    assert (step.commands, step.diagnostics) == ({}, [])


def test_tracks_without_an_id_of_their_own_are_refused():
    fleet = fleet_of("a")
    tell(fleet, 0, "a")
    fleet.tracks(0, "map", [Track("", 0, 1j, 0j), Track("a", 0, 0j, 0j)])
    step = fleet.step(0)
    assert (step.commands, fleet.dropped) == ({"a": AHEAD}, {"obstacles": 2})


def test_tracks_past_the_limit_are_refused_and_the_filter_goes_on():
    fleet = fleet_of("a")
    tell(fleet, 0, "a")
    tracks = [Track(f"t{k}", 0, complex(40 * k, 900), 0j) for k in range(MAX_OBSTACLES + 5)]
    fleet.tracks(0, "map", tracks)
    step = fleet.step(0)
    assert step.commands == {"a": AHEAD}
    assert "limit of 10,000 obstacles" in said(step, Level.ERROR)


def test_memory_stays_flat_over_an_hour_of_changing_track_ids():
    fleet = fleet_of("a", "b", period=0.5, track_timeout=20, estimate_drift=True)
    boats = {"a": Boat(0j, 0.0), "b": Boat(25j, 0.0)}

    def radar(now):
        # Each contact comes down the boats' track, and is given a new id every ten seconds.
        lead = boats["a"].position.real + 40
        place = complex(lead - 0.8 * (now % 100), 8 * math.sin(now // 100))
        tracks = [Track(f"{now // 10}", now, place), Track(f"bad{now}", now, complex(math.nan))]
        fleet.tracks(now, "map", tracks)

    blocks, overridden = {}, 0
    for step in voyage(fleet, boats, 3600.5, before_step=radar):
        overridden += step.result.overridden.any()
        if step.time in (600, 3600):
            gc.collect()
            sys._clear_type_cache()  # it keeps up to 4,096 names that compiled code looked up
            blocks[step.time] = sys.getallocatedblocks()
    assert overridden > 100
    assert blocks[3600] - blocks[600] < 150  # one object kept for each id would make 300


NUMBERS = st.floats() | st.floats(-30, 30) | st.just(0.0)
VECTORS = st.builds(complex, NUMBERS, NUMBERS)
STAMPS = st.floats(-3, 3) | st.sampled_from([-1e9, 1e9, math.nan])
ODOMETRY = st.builds(
    Odometry,
    STAMPS,
    st.sampled_from(["map", "map", "", "odom"]),
    st.tuples(*[NUMBERS] * 7) | st.tuples(*[st.floats(-9, 9)] * 7),
    st.tuples(*[NUMBERS] * 6) | st.tuples(*[st.floats(-2, 2)] * 6),
)
TRACKS = st.builds(
    Track, st.sampled_from("axy"), STAMPS, VECTORS, st.none() | VECTORS, VECTORS, NUMBERS
)
EVENTS = st.one_of(
    st.tuples(st.just("odometry"), st.sampled_from("abp"), ODOMETRY),
    st.tuples(st.just("obstacle_odometry"), st.sampled_from("xy"), ODOMETRY),
    st.tuples(st.just("nominal"), st.sampled_from("ab"), st.tuples(*[NUMBERS] * 6)),
    st.tuples(st.just("tracks"), st.just("map"), TRACKS),
    st.tuples(st.just("plan"), st.just("p"), st.lists(st.tuples(*[NUMBERS] * 3), max_size=3)),
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.sampled_from([0, 0.1, 0.1, 2, -5]), EVENTS), max_size=12), st.booleans()
)
def test_no_message_makes_it_raise_or_send_nan_or_too_sharp_a_turn(events, extras):
    fleet = fleet_of("a", "b", peers=["p"], estimate_drift=extras, adjust_speed=extras)
    now = 100.0
    for name, place in (("a", 0j), ("b", 15j)):
        tell(fleet, now, name, place)
    tell(fleet, now, "p", 20 + 0j, nominal=None)
    for elapsed, (kind, name, content) in events:
        now += elapsed
        if kind == "tracks":
            fleet.tracks(now, name, [content._replace(stamp=now + content.stamp)])
        elif kind == "plan":
            fleet.plan(name, now, now, "map", content)
        elif kind == "nominal":
            fleet.nominal(name, now, content)
        else:
            getattr(fleet, kind)(name, now, content._replace(stamp=now + content.stamp))
        step = fleet.step(now)
        assert all(each.message for each in step.diagnostics)
        for command in step.commands.values():
            assert all(map(math.isfinite, command))
            assert abs(command[TURN_RATE]) <= 0.5


@pytest.mark.parametrize("parameters", [{"adjust_speed": True}, {"steering": "course"}])
def test_the_decision_and_the_helm_only_read_the_picture(parameters):
    fleet = fleet_of("a", "b", "deaf", peers=["peer"], estimate_drift=True, **parameters)
    for tick in range(150):
        now = tick / 10
        tell(fleet, now, "a", now / 2 + 0j)
        tell(fleet, now, "b", 90j, speed=0.0, nominal=STOP)
        tell(fleet, now, "deaf", now / 2 - 90j, nominal=(0.5, 0.5, 0, 0, 0, 0.4))
        tell(fleet, now, "peer", 200j, nominal=None)
        fleet.tracks(now, "map", [Track("ship", now, 25 - now / 2 + 0j, -0.5 + 0j)])
        fleet.step(now)
    picture = fleet.picture
    before, helm = pickle.dumps(picture), Helm(picture, open_loop=False)
    decision = Decider(fleet.settings.filter).decide(picture, helm.nominals(now), now, True, True)
    assert helm.commands(decision.commands).keys() == {"a", "b", "deaf"}
    assert pickle.dumps(picture) == before

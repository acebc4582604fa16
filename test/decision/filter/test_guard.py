"""The guard as a program meets it: its modes, what it says, and what it allows for."""

import logging
import math
from dataclasses import replace
from itertools import count
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import campaign
from benchmarks.sabotage import ramming
from benchmarks.voyage import Target, sail
from scbf_safety import (
    Agents,
    ConfigError,
    FilterConfig,
    Forecasts,
    Limits,
    Obstacles,
    SafetyFilter,
    Status,
    Uncertainty,
)
from scbf_safety.decision.filter import guarded, safety_filter
from scbf_safety.tools.sim.schema import Conditions
from test.decision.filter.scenes import BOAT, PAPER, PLANE, buoy, one, quick, voyage


def sailed(trip):
    """The log, and every result."""
    safety, results = SafetyFilter(trip.config), []

    def step(*arguments):
        results.append(safety.step(*arguments))
        return results[-1]

    return sail(trip, step), results


def configured(trip, **changes):
    return replace(trip, config=replace(trip.config, **changes))


def test_it_is_on_for_the_default_method_only_unless_it_is_asked_for():
    configs = BOAT, replace(BOAT, method="scbf"), replace(PAPER, guard="watch")
    assert [each.guard_mode for each in configs] == ["enforce", "none", "watch"]
    results = [SafetyFilter(each).step(0.0, one(), None, [0.0]) for each in configs]
    assert [each.assured.tolist() for each in results] == [[True], [False], [True]]
    assert (results[1].guard_causes, results[1].relies_on) == ({}, ())
    with pytest.raises(ConfigError, match="guard must be one of enforce, watch, none"):
        replace(BOAT, guard="on")


@pytest.mark.parametrize("method", ["scbf", "hocbf"])
def test_it_keeps_what_the_papers_methods_lose_and_watching_changes_nothing(method):
    trip = campaign.voyage_of("fast", 1)
    runs = [sailed(configured(trip, method=method, guard=x)) for x in (None, "watch", "enforce")]
    (alone, _), (watched, warnings), (enforced, results) = runs
    assert alone.closest < 1 <= enforced.closest
    assert np.array_equal(alone.command, watched.command)
    assert not any(each.refused.any() for each in warnings)
    assert not warnings[np.argmax(watched.ratios < 1)].assured.all()
    assert all(each.assured.all() for each in results)
    for result in (each for each in results if each.refused.any()):
        assert (result.agent_status[result.refused] >= Status.FILTERED).all()
        assert all(result.guard_causes[name] for name in np.array(result.ids)[result.refused])


def test_a_body_seen_too_late_is_named_and_the_look_aheads_command_passes():
    ships = Obstacles(["far", "near"], [[0, 900], [55, 0]], [[0, 0], [-20, 0]], 50.0)
    pair = Agents(["b", "a"], [[0, 0], [0, -2000]], [0, 0], [20, 20])
    guard, no_guard = (
        SafetyFilter(replace(PLANE, guard=mode)).step(0.0, pair, ships, [0.0, 0.0])
        for mode in (None, "none")
    )
    assert (guard.assured.tolist(), guard.refused.any()) == ([False, True], False)
    assert (guard.guard_causes, guard.relies_on) == ({"b": ("near",)}, ("b",))
    assert guard.turn_rate.tolist() == no_guard.turn_rate.tolist()


def test_it_says_that_it_relies_on_a_peer_and_cannot_vouch_for_a_vehicle_without_way_on():
    peer = replace(buoy(0, 90, name="peer"), plans={"peer": [[0, 0, 90], [9, 0, 90]]})
    assert SafetyFilter(BOAT).step(0.0, one(), peer, [0.0]).relies_on == ("peer",)
    assert SafetyFilter(BOAT).step(0.0, one(speed=0.1), None, [0.0]).guard_causes == {
        "a": ("<speed>",)
    }


def broken(module, name):
    return patch.object(module, name, side_effect=RuntimeError("no good"))


def test_a_method_that_raises_is_logged_once_and_starts_afresh(caplog):
    safety = SafetyFilter(BOAT)
    safety.step(0.0, one(), buoy(25), [0.0])
    with broken(SafetyFilter, "_propose"), caplog.at_level(logging.ERROR):
        results = [safety.step(0.2 * k, one(0.11 * k), buoy(25), [0.0]) for k in (1, 2)]
    for result in results:
        assert (result.assured[0], result.refused[0], result.status) == (1, 1, Status.FILTERED)
        assert result.failure.startswith("the method raised RuntimeError")
    assert [record.message for record in caplog.records] == [results[0].failure]
    after = safety.step(0.6, one(0.33), buoy(25), [0.0])
    assert (after.failure, after.causes) == ("", {"a": ("buoy",)})


@pytest.mark.parametrize("mode", ["watch", "none"])
def test_without_enforcement_an_exception_is_the_callers(mode):
    safety = SafetyFilter(replace(BOAT, guard=mode))
    with broken(SafetyFilter, "_propose"), pytest.raises(RuntimeError, match="no good"):
        safety.step(0.0, one(), None, [0.0])


def test_a_search_that_raises_costs_the_command_and_not_the_way_out():
    safety = SafetyFilter(BOAT)
    safety.step(0.0, one(), None, [0.0])
    with broken(guarded, "search"):
        result = safety.step(0.2, one(0.11), None, [0.3])
    assert (result.assured[0], result.turn_rate[0]) == (True, 0.0)
    assert result.failure.startswith("the search for ways out raised")


def test_a_step_that_runs_over_its_period_sends_the_way_out():
    safety = SafetyFilter(replace(BOAT, time_budget=0.1))
    safety.step(0.0, one(), None, [0.0])
    with patch.object(safety_filter, "perf_counter", count(0, 0.3).__next__):
        result = safety.step(0.2, one(0.11), None, [0.3])
    assert (result.assured[0], result.turn_rate[0]) == (True, 0.0)
    assert "over its period" in result.failure


def test_the_plan_of_a_refused_vehicle_is_the_way_out_that_it_then_flies():
    trip = voyage(replace(PLANE, drift=(0, 4)), 0, 1500, Target(500 + 0j, 0j, 50.0), patience=0.5)
    with ramming():
        log, results = sailed(replace(trip, conditions=Conditions(drift=4j)))
    tick = next(k for k in range(len(results)) if all(x.refused[0] for x in results[k : k + 10]))
    time, x, y = results[tick].plans["v0000"].T
    flown = log.position[tick : tick + 10, 0]
    assert np.interp(0.1 * (tick + np.arange(10)), time, x + 1j * y) == pytest.approx(flown, abs=1)


@pytest.mark.parametrize("seed", range(4))
def test_with_the_papers_method_position_errors_cost_neither_assurance_nor_separation(seed):
    trip = configured(campaign.voyage_of("crossing", seed), method="scbf", guard="enforce")
    error = 0.05 * trip.config.separation
    trip = configured(trip, uncertainty=Uncertainty(position_error=error))
    with ramming():
        log, results = sailed(
            replace(trip, conditions=Conditions(position_noise=error, seed=seed), patience=1.0)
        )
    assert log.closest >= 1
    assert all(each.assured.all() for each in results)


def test_the_speed_is_the_planners_until_only_holding_it_keeps_a_way_out():
    trip = campaign.voyage_of("surge", 1)
    asked, safety, results = [], SafetyFilter(trip.config), []

    def step(*arguments):
        asked.append(arguments[4].clip(-(most := trip.config.limits.acceleration), most))
        results.append(safety.step(*arguments))
        return results[-1]

    with ramming():
        assert sail(replace(trip, patience=1.0), step).closest >= 1
    sent, refused = (
        np.array([getattr(x, k) for x in results]) for k in ("acceleration", "refused")
    )
    held = sent != np.array(asked)
    assert 0 < held.sum() < refused.sum()
    assert refused[held].all()
    assert not sent[held].any()


@pytest.mark.parametrize(("patience", "arrives"), [(None, True), (1e6, False)])
def test_traffic_holds_a_vehicle_back_from_a_fairway_only_for_so_long(patience, arrives):
    """Far ships will sweep all the water north of y = 0, where the goal lies."""
    basin = [(-300, -150), (300, -150), (300, 500), (-300, 500)]
    config = FilterConfig(Limits(0.2, 2, 2, 0), 20, 0.5, keep_in=basin, guard_patience=patience)
    ships = [Target(-1e5 + 1j * y, 3 + 0j, 20.0) for y in range(0, 520, 40)]
    # Beyond the corner of a pier, no way out that the search knows leads back.
    pier = [[(-300, 100), (200, 100), (200, 300), (-300, 300)]]
    safety, place, heading = SafetyFilter(replace(config, keep_out=pier)), 250 - 100j, math.pi / 2
    traffic, results = np.array([each.position for each in ships]), []
    for tick in range(1600):
        goal = 250 + 400j if place.imag < 360 else -200 + 400j
        nominal = np.clip(math.remainder(np.angle(goal - place) - heading, math.tau), -0.2, 0.2)
        rows = np.column_stack([traffic.real + 1.5 * tick, traffic.imag])
        seen = Obstacles([f"ship{k}" for k in range(len(rows))], rows, [[3, 0]] * len(rows), 20.0)
        own = one(place.real, place.imag, heading, 2.0)
        results.append(safety.step(0.5 * tick, own, seen, [nominal]))
        turn = 0.5 * results[-1].turn_rate[0]
        place += np.sinc(turn / math.tau) * np.exp(1j * (heading + turn / 2))
        heading += turn
        if place.real < -150:
            break
    assert (place.real < -150) == arrives
    assert all(each.assured[0] for each in results) != arrives


def test_a_convoy_passes_a_canal_in_which_nobody_can_turn():
    ends = [(-500, -300), (0, -300), (0, -30), (900, -30), (900, -300), (1400, -300)]
    basins = [*ends, *((x, -y) for x, y in reversed(ends))]
    config = FilterConfig(Limits(0.1, 3, 3, 0), 10.0, 1.0, keep_in=basins, zone_margin=3)
    start = -100 - 40.0 * np.arange(3)
    log, results = sailed(voyage(config, start, start + 1200))
    assert log.passage.max() < 1.02
    assert all(each.assured.all() for each in results)


@quick
@given(st.sampled_from([0.1, 0.25, 0.4, 0.5, 0.8]), st.floats(0.05, 1.0), st.floats(-4, 4))
def test_in_a_basin_a_loop_is_found_for_any_current_and_period(share, period, heading):
    basin = [(-900, -900), (900, -900), (900, 900), (-900, 900)]
    config = FilterConfig(Limits(0.5, 2, 2, 0), 10.0, period, keep_in=basin, drift=(0, 2 * share))
    result = SafetyFilter(config).step(0.0, one(0, 0, heading, 2.0), None, [0.1])
    assert (result.assured[0], result.refused[0]) == (True, False)


@pytest.mark.parametrize("spread", [0.0, 0.001])
def test_against_a_ship_that_manoeuvres_the_look_ahead_is_not_overruled(spread):
    """On its present course only another command has a way out, but it is turning away."""
    turning = Forecasts([0.25], [0.0], [30.0], [[spread, spread]], [0.0], [1.0])
    ship = replace(buoy(165, 5, (-20, 0), 50.0), forecasts=turning)
    result = SafetyFilter(PLANE).step(0.0, one(speed=20), ship, [0.3])
    assert result.refused[0] == result.assured[0] == (spread == 0)


def test_every_boat_of_a_large_fleet_stays_assured_and_arrives():
    """Among over 32 bodies, the search offers a nimble vehicle fewer ways out."""
    start = 25 * (np.argwhere(np.ones((6, 6))) @ [1, 1j])
    log, results = sailed(voyage(BOAT, start, start + np.where(start.real % 50, -60, 60)))
    assert all(each.assured.all() for each in results)
    assert log.closest >= 1
    assert log.passage.max() < 2

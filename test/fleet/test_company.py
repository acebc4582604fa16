"""Who is out there: our own AIS, ignored tracks, and bodies that come, go or fall silent."""

import math

import pytest

from scbf_safety import ConfigError, ControlChange, Fleet, InputError, Level, Track
from scbf_safety.model.reports import planar_odometry
from test.fleet.sea import AHEAD, Boat, fleet_of, obstacle, said, settings_with, tell, voyage

MMSIS = {"a": {"mmsi": 257000001}, "b": {"mmsi": "002570002"}}


def report(name, now, boat, offset=0j):
    return Track(name, now, boat.position + offset, boat.speed * 1j ** (boat.heading * 2 / math.pi))


def test_no_boat_flees_from_its_own_report_or_sees_a_peer_twice():
    fleet = fleet_of("a", peers=["b"], overrides=MMSIS)
    boats, b = {"a": Boat(0j, 0.0)}, Boat(16j, 0.0)

    def hear(now):
        fleet.odometry("b", now, b.odometry(now))
        if now % 2 == 0:
            own = report("257000001", now, boats["a"], 6 + 2j)
            fleet.tracks(now, "", [own, report("2570002", now, b, -6j)])
        fleet.tracks(now, "", [])
        b.sail(None, 0.1)

    for step in voyage(fleet, boats, 10, before_step=hear):
        assert (step.commands["a"], step.obstacles.ids, step.diagnostics) == (AHEAD, ("b",), [])
    assert [why for _, why in step.set_aside] == ["it has the MMSI of a", "it has the MMSI of b"]


def test_a_peer_with_a_dead_radio_is_known_by_its_ais_in_place_of_a_growing_guess():
    fleet = fleet_of("a", peers=["b"], overrides=MMSIS, obstacle_safety_radius=3)
    boats, b, least = {"a": Boat(0j, 0.0)}, Boat(40 + 0j, math.pi), math.inf

    def hear(now):
        if now < 1:
            fleet.odometry("b", now, b.odometry(now))
        fleet.tracks(now, "", [report("002570002", now, b)] * (now % 2 == 0))
        b.sail(None, 0.1)

    for step in voyage(fleet, boats, 60, before_step=hear):
        least = min(least, abs(boats["a"].position - b.position))
        assert "guard: picture" not in [each.name for each in step.faults]
    assert least >= 10
    assert step.obstacles.ids == ("002570002",)
    assert obstacle(step, "002570002")[2] < 11
    assert "b is known by its AIS reports" in said(step, Level.ERROR)


def test_a_report_far_from_the_vehicle_whose_mmsi_it_has_is_named():
    fleet = fleet_of("a", "b", overrides=MMSIS)
    tell(fleet, 0.0, "a")
    fleet.tracks(0.0, "", [Track("257000001", 0.0, 900j, 0j)])
    assert "900 m from it; check overrides.a.mmsi" in said(fleet.step(0.0), Level.WARN)


def test_a_track_is_ignored_from_one_step_to_the_next_and_warns_only_while_it_is_there():
    fleet = fleet_of("a", ignore_tracks=[257000009])
    assert not fleet.step(0.0).diagnostics
    for now, ignored in ((0.1, [257000009]), (0.2, []), (0.3, "257000009")):
        fleet.reconfigure(settings_with(agents=["a"], ignore_tracks=ignored))
        tell(fleet, now, "a")
        fleet.tracks(now, "", [Track("257000009", now, 5 + 0j, 0j)])
        step = fleet.step(now)
        assert len(step.set_aside) == 1 - len(step.obstacles.ids) == bool(ignored)
        assert ("nobody avoids 257000009" in said(step, Level.WARN)) == bool(ignored)
        assert (not said(step, Level.ERROR)) == bool(ignored)


def test_a_late_boat_is_listed_avoided_and_unlisted_while_all_else_is_kept():
    same = {"agents": ["a"], "overrides": {"late": {"separation": 14, "origin": [50, 0]}}}
    fleet, least = Fleet(settings_with(**same)), math.inf
    boats, late = {"a": Boat(0j, 0.0)}, Boat(0j, math.pi)
    fleet.tracks(0.0, "", [Track("buoy", 0.0, 500j, 0j)])
    *_, step = voyage(fleet, boats, 3)
    assert "overrides.late will only apply once" in said(step, Level.WARN)
    fleet.reconfigure(settings_with(**same, peers=["late"]))

    def hear(now):
        if now > 3.5:
            fleet.odometry("late", now, late.odometry(now))
            fleet.plan(
                "late", now, now, "", [[now, 50 + late.position.real, 0], [now + 200, -50, 0]]
            )
            late.sail(None, 0.1)

    for step in voyage(fleet, boats, 60, start=3, before_step=hear):
        assert not said(step, Level.ERROR)
        least = min(least, abs(boats["a"].position - late.position - 50))
    assert least >= 14
    assert list(step.obstacles.plans) == ["late"]
    fleet.reconfigure(settings_with(**same))
    *_, step = voyage(fleet, boats, 3, start=63, before_step=hear)
    assert (step.obstacles.ids, said(step, Level.ERROR)) == (("buoy",), "")
    assert "late is in neither agents nor peers" in said(step, Level.WARN)


def test_a_track_gives_up_its_name_to_a_new_peer_and_is_still_avoided():
    fleet = fleet_of("a")
    fleet.tracks(0.0, "", [Track("b", 0.0, 500j, 0j)])
    fleet.reconfigure(settings_with(agents=["a"], peers=["b"]))
    tell(fleet, 0.1, "a")
    tell(fleet, 0.1, "b", 90j, nominal=None)
    assert fleet.step(0.1).obstacles.ids == ("b", "b#2")


def test_only_a_vehicle_that_comes_or_goes_may_have_other_overrides():
    fleet, wide = fleet_of("a", peers=["b"]), {"separation": 20}
    fleet.reconfigure(settings_with(agents=["a"], peers=["b", "c"], overrides=MMSIS | {"c": wide}))
    with pytest.raises(ConfigError, match=r"overrides\.c\.separation cannot change while c is"):
        fleet.reconfigure(settings_with(agents=["a"], peers=["b", "c"]))


@pytest.mark.parametrize("role", ["agents", "peers"])
def test_a_silent_vehicle_is_dismissed_until_it_is_heard_again(role):
    fleet = Fleet(settings_with(**{"agents": ["a"], role: ["a", "b"]}))
    fleet.odometry("b", 0.0, planar_odometry(0.0, 30 + 0j, math.pi, 0.5))
    *_, step = voyage(fleet, boats := {"a": Boat(0j, 0.0)}, 10)
    assert step.obstacles.ids == ("b",)
    fleet.dismiss(10.0, "b")
    fleet.dismiss(10.0, "b")
    first, *_, step = voyage(fleet, boats, 3, start=10)
    assert first.changes == [ControlChange(10.0, "b.dismissed", False, True)]
    assert ([x.name for x in step.diagnostics], step.obstacles.ids) == (["b: dismissed"], ())
    fleet.odometry("b", 13.0, planar_odometry(13.0, 25 + 0j, math.pi, 0.5))
    step = next(voyage(fleet, boats, 1, start=13))
    assert step.changes == [ControlChange(13.0, "b.dismissed", True, False)]
    assert step.obstacles.ids == ("b",)


@pytest.mark.parametrize("recovers", [False, True])
def test_a_dismissed_track_returns_with_news_but_not_with_a_repeated_report(recovers):
    fleet = fleet_of("a")

    def hear(now, stamp):
        tell(fleet, now, "a", now / 2 + 0j)
        fleet.tracks(now, "", [Track("tug", stamp, 90j + stamp, 1 + 0j)])
        return fleet.step(now)

    hear(1.0, 1.0)
    hear(11.0, 11.0)
    with pytest.raises(InputError, match="tug is still reporting"):
        fleet.dismiss(20.0, "tug")
    fleet.dismiss(40.0, "tug")
    if recovers:
        fleet.recover()
    hear(41.0, 11.0)
    step = hear(43.0, 11.0)
    names = ["internal: recovered"] * recovers + ["tug: dismissed"]
    assert (step.obstacles.ids, [x.name for x in step.diagnostics]) == ((), names)
    assert step.set_aside[0][1] == "it has been dismissed"
    assert hear(44.0, 44.0).obstacles.ids == ("tug",)

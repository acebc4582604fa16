"""What the gate takes, keeps and sends, with the test in the place of the search."""

import math

import numpy as np
import pytest
from hypothesis import given

from scbf_safety.guard.contact import NEVER
from scbf_safety.guard.gate import HOLD, SPARE_TUBES, Board, begin, finish, keep, offer, settle
from scbf_safety.guard.tubes import TUBE
from scbf_safety.kernels.records import COMMAND, NOBODY, ZONE
from test.guard.tables import (
    LIMIT,
    TICK,
    any_boat,
    any_drift,
    any_way,
    boat,
    fly,
    legs_of,
    plain,
    randoms,
    seeded,
    ship,
    shore_of,
    table,
    terms_of,
    then,
    way_of,
)

AHEAD, CIRCLE = then(0.0, (1, 0.0)), then(-LIMIT, (1, 0.0))  # whose centre is 0.5 - 4j
SWERVE = then(0.0, (1, 0.0), (2, 0.3), (6, LIMIT))
CUTTING = 2.0 * LIMIT * TICK**2 / 8
BASIN = [(-50, -50), (50, -50), (50, 50), (-50, 50)]


class Gate:
    def __init__(self, agents, obstacles=(), keep_in=None, **terms):
        bodies = np.array([*agents, *obstacles]).view(np.recarray)
        self.holds = table(len(agents), HOLD)
        self.holds["excuse"], self.holds["horizon"], self.holds["cause"] = NOBODY, NEVER, NOBODY
        terms, tubes = terms_of(is_fenced=bool(keep_in), **terms), len(bodies) + SPARE_TUBES
        self.board = Board(terms, bodies, self.holds, table(tubes, TUBE), shore_of(keep_in))
        self.bodies = bodies
        self.begin()

    def begin(self, turn_rate=0.0, acceleration=0.0, ticks=0, is_late=False):
        self.commands = table(len(self.holds), COMMAND)
        self.commands["turn_rate"], self.commands["acceleration"] = turn_rate, acceleration
        plain(begin)(self.board, self.commands, ticks, is_late)

    def takes(self, way, i=0, room=0.0, berth=0.0):
        return offer(self.board, i, way, room, berth) == NEVER

    def finish(self):
        """The turn rates that are sent, and who is assured."""
        assert plain(finish)(self.board, self.commands) == self.holds["refused"].sum()
        return self.commands["turn_rate"].tolist(), self.holds["assured"].tolist()


def holding(way, *obstacles, agent=None, **terms):
    gate = Gate([boat() if agent is None else agent], obstacles, **terms)
    assert gate.takes(way)
    return gate


@seeded
@given(randoms)
def test_the_ways_that_it_takes_are_clear_when_they_are_flown(rng):
    drift, agents = any_drift(rng), [any_boat(rng, 25) for _ in range(3)]
    ships = [ship(complex(*rng.uniform(-60, 60, 2)), complex(*rng.normal(size=2))) for _ in "ab"]
    gate = Gate(agents, ships, drift=drift)
    for i in rng.integers(3, size=8):
        gate.takes(any_way(rng, agents[i], drift), i)
    _, assured = gate.finish()
    flights = [fly(hold.way, body) for hold, body in zip(gate.holds, agents, strict=True)]
    places = [each[1] for each in flights]
    places += [x.position + x.velocity * flights[0][0] for x in ships]
    for i in np.flatnonzero(assured):
        assert min(abs(x - places[i]).min() for x in places if x is not places[i]) >= 10


def test_a_command_passes_if_a_way_out_begins_with_it():
    gate = Gate([boat()], [ship(30 + 0j)])
    assert offer(gate.board, 0, AHEAD, 0.0, 0.0) == pytest.approx(10 - CUTTING / 2)
    assert gate.holds[0].cause == 1
    assert gate.takes(SWERVE)
    assert (gate.finish(), gate.holds[0].refused) == (([0.0], [True]), False)


def test_otherwise_the_way_that_is_held_is_flown_tick_by_tick():
    gate, sent = holding(SWERVE), []
    for ticks in (1, 0, 2, 6):
        gate.begin(-0.1, ticks=ticks)
        sent.append(gate.finish())
    assert sent == [([rate], [True]) for rate in (0.3, 0.3, LIMIT, 0.0)]


def test_a_change_of_speed_is_a_command_too():
    gate = holding(AHEAD, agent=boat(max_acceleration=0.4))
    gate.begin(0.0, 0.4, ticks=1)
    assert gate.finish() == ([0.0], [True])
    assert (gate.commands[0].acceleration, gate.holds[0].usable) == (0, True)
    gate.begin(0.0, 0.4, ticks=1)
    assert gate.takes(then(0.0, (1, 0.0), acceleration=0.4))
    gate.finish()
    assert (gate.commands[0].acceleration, gate.holds[0].refused) == (0.4, False)


def test_without_a_way_out_the_command_passes_and_nobody_is_assured():
    gate = Gate([boat()])
    gate.begin(-LIMIT, ticks=1)
    assert not keep(gate.board, 0)
    assert (gate.finish(), gate.holds[0].refused) == (([-LIMIT], [False]), False)


@pytest.mark.parametrize(
    "command", [(math.nan, 0), (-0.51, 0), (0.1, -0.01), (0.1, math.nan), (0.1, 0, 1, True)]
)
def test_nonsense_or_a_late_command_is_replaced_by_the_way_out(command):
    gate = holding(then(0.0, (9, 0.1)))
    gate.begin(*command)
    assert (gate.finish(), gate.holds[0].usable) == (([0.1], [True]), False)
    assert gate.holds[0].refused


def test_without_a_way_out_nonsense_becomes_straight_on_and_a_late_command_passes():
    gate = Gate([boat()])
    gate.begin(0.3, is_late=True)
    assert gate.finish() == ([0.3], [False])
    gate.begin(math.nan, math.inf)
    assert (gate.finish(), gate.commands[0].acceleration) == (([0.0], [False]), 0)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_way_out_beyond_a_new_turn_limit_is_given_up_and_never_sent(side):
    gate = holding(then(0.0, (9, side * LIMIT)))
    gate.bodies[0].max_turn_rate = 0.2
    gate.begin(math.nan)
    assert gate.finish() == ([side * 0.2], [False])


@pytest.mark.parametrize("way", [then(0.0, (1, 0.6)), way_of((1, 0.0), (9, 0.3), (9, 0.1))])
def test_a_way_that_cannot_be_flown_for_ever_is_blocked_from_the_start(way):
    assert offer(Gate([boat()]).board, 0, way, 0.0, 0.0) == 0


def test_a_ship_that_turns_ends_the_assurance_and_is_named():
    gate = holding(then(0.0, (9, 0.1)), ship(-90j), ship(60j, 1 + 0j), ship(-190j))
    gate.bodies[2].position, gate.bodies[2].velocity = 40 + 4.5j, -1 + 0j
    gate.begin(-0.2, ticks=1)
    assert (gate.finish(), gate.holds[0].cause) == (([-0.2], [False]), 2)


@pytest.mark.parametrize("likeliest", [NOBODY, ZONE, 0, 1, 2, 3, 4])
@pytest.mark.parametrize("line", [1, 2, 3])
def test_every_body_is_checked_whichever_is_looked_at_first(likeliest, line):
    gate = Gate([boat()], [ship(30 + 0j if k == line else 90j * k) for k in (1, 2, 3)])
    gate.holds[0].cause = likeliest
    assert (gate.takes(AHEAD), gate.holds[0].cause) == (False, line)


@pytest.mark.parametrize("likeliest", [0, 1, 2])
def test_the_last_cause_stays_the_cause_while_it_is_in_the_way(likeliest):
    gate = Gate([boat(50 + 0j, math.pi), boat()], [ship(30 + 0j)])
    gate.holds[1].cause = likeliest
    assert (gate.takes(AHEAD, 1), gate.holds[1].cause) == (False, 0 if likeliest == 0 else 2)


@pytest.mark.parametrize(
    ("other", "terms", "asked", "needed"),
    [
        (ship(0j, radius=4), {}, {}, 4),
        (ship(0j), {"obstacle_acceleration": 3.2}, {}, 10.1),
        (ship(0j), {"position_error": 0.5}, {}, 11),
        (ship(0j), {"resolution": 0.1}, {}, 10.4),
        (ship(0j), {}, {"room": 1.5, "berth": 2}, 13.5),
        (ship(0j), {}, {"room": -5, "berth": -5}, 10),
        (boat(heading=math.pi, radius=4), {}, {"berth": 9}, 10 + CUTTING),
        (boat(heading=math.pi, radius=14), {}, {"room": 1}, 15 + CUTTING),
    ],
)
def test_the_distance_that_a_new_way_out_needs(other, terms, asked, needed):
    def takes(abeam):
        other.position = complex(40, abeam + CUTTING)
        bodies = ([boat(), other], []) if other.speed else ([boat()], [other])
        return Gate(*bodies, **terms).takes(AHEAD, **asked)

    assert (takes(needed - 1e-3), takes(needed + 1e-3)) == (False, True)


def test_a_body_is_a_disc_and_no_more():
    circling = Gate([boat()], [ship(0.5 - 14.1 - 4j)])
    assert circling.takes(then(-LIMIT, (1, 0.0), (1, -LIMIT)))
    assert circling.takes(then(-LIMIT, (1, 0.0), (40, -LIMIT)))


def test_with_four_errors_to_spare_a_way_out_survives_the_worst_that_they_can_do():
    gate = Gate([boat()], [ship(40 + 13.02j)], position_error=0.5)
    assert gate.takes(AHEAD, room=2.0)
    gate.bodies[0].position, gate.bodies[1].position = 1j, 40 + 12.02j
    gate.begin(0.1)
    assert gate.finish() == ([0.0], [True])


def test_no_search_can_make_an_agent_give_up_a_way_out_that_is_clear():
    gate = holding(SWERVE)
    gate.begin(-0.1, ticks=1)
    assert not settle(gate.board, 0)
    assert gate.finish() == ([0.3], [True])


def test_bodies_at_other_heights_are_clear_until_they_come_level():
    def takes(climb):
        diver = boat(height=-20, vertical_separation=5, climb=climb)
        return Gate([diver], [ship(30 + 0j, height=0)]).takes(AHEAD)

    assert [takes(climb) for climb in (0.0, 0.7, 0.8)] == [True, True, False]


def test_a_way_out_keeps_the_others_off_its_place():
    gate = Gate([boat(), boat(-60 - 15j)])
    assert gate.takes(AHEAD, 1)
    assert not gate.takes(CIRCLE)
    assert gate.takes(then(LIMIT, (1, 0.0)))
    assert not gate.takes(then(0.0, (1, 0.0), (1, LIMIT), (1, LIMIT)), 1)


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0), (2, 1, 0)])
def test_one_that_gives_up_its_way_out_unsettles_those_that_it_would_meet(order):
    boats = [boat(), boat(60 + 0j, math.pi), boat(300j)]
    gate = Gate([boats[k] for k in order], [ship(-300j)])
    first, second, third = map(order.index, range(3))
    gate.takes(SWERVE, first)
    assert all(gate.takes(CIRCLE, i) for i in (second, first, third))
    gate.bodies[3].position = -17j
    gate.begin()
    assert gate.takes(CIRCLE, second)
    assert gate.finish()[1] == [k == 2 for k in order]
    assert gate.holds[second].cause == first


def test_it_leaves_the_others_settled_unless_they_are_in_its_way():
    gate = Gate([boat(), boat(10.04j), boat(90j), boat(95j)], [ship(-300j)])
    assert gate.takes(AHEAD, 1)
    assert gate.takes(then(0.0, (1, -0.1)))
    gate.bodies[4].position = 80 - 11j
    gate.begin()
    assert keep(gate.board, 1)
    assert [settle(gate.board, 2), settle(gate.board, 0)] == [False, True]
    assert gate.holds["settled"].tolist() == [True, True, True, False]
    assert legs_of(gate.holds[0].way) == legs_of(AHEAD)


@pytest.mark.parametrize(("room", "terms"), [(0, {"zone_margin": 3}), (6, {})])
def test_the_shore_is_kept_off_by_its_margin_and_half_the_room(room, terms):
    def verdict(aside):
        gate = Gate([boat(1j * (aside + CUTTING - 42))], keep_in=BASIN, **terms)
        return gate.takes(CIRCLE, room=room), gate.holds[0].cause

    assert [verdict(2.99), verdict(3.01)] == [(False, ZONE), (True, NOBODY)]


def test_a_vehicle_ashore_is_not_assured_however_clear_its_circle():
    gate = Gate([boat(200 + 0j)], keep_in=BASIN)
    assert (gate.takes(CIRCLE), gate.holds[0].settled) == (False, True)
    assert (gate.finish(), gate.holds[0].cause) == (([0.0], [False]), ZONE)


def test_an_excuse_ends_the_assurance():
    gate = holding(SWERVE)
    gate.holds[0].excuse = -7
    gate.begin(-0.2, ticks=1)
    assert (gate.finish(), gate.holds[0].cause) == (([-0.2], [False]), -7)


@pytest.mark.parametrize(("horizon", "sent"), [(19, 0.0), (21, 0.2)])
def test_a_horizon_lets_it_pass_a_far_obstacle_but_never_assured(horizon, sent):
    gate = Gate([boat()], [ship(50 + 0j)])
    gate.holds[0].horizon = horizon
    gate.begin(0.2)
    gate.takes(AHEAD)
    assert (gate.finish(), gate.holds[0].cause) == (([sent], [False]), 1)


def test_no_horizon_holds_for_another_agent():
    gate = Gate([boat(), boat(900 + 0j, math.pi)])
    gate.holds["horizon"] = 1.0
    assert not gate.takes(AHEAD)


def test_watching_changes_no_command_and_vouches_only_for_what_is_sent():
    gate = holding(SWERVE, enforces=False)
    gate.begin(0.0, is_late=True)
    assert gate.finish() == ([0.0], [True])
    gate.begin(-0.1, ticks=1)
    assert not gate.takes(SWERVE)
    assert gate.finish() == ([-0.1], [False])
    gate.begin(9.0)
    assert not gate.takes(AHEAD)
    assert gate.finish() == ([9.0], [False])

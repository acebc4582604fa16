"""The picture against the reports, the last check of a command, and the guard's own wiring."""

import math
from dataclasses import replace

import numpy as np
import pytest

from scbf_safety.guard import checks, gate, guard
from scbf_safety.guard.checks import check_command, uncovered
from scbf_safety.kernels.records import BODY, COMMAND, NOBODY
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.config import FilterConfig, Limits, Uncertainty
from scbf_safety.model.reports import Track, planar_twist
from test.guard.tables import boat, plain, ship, table, then

FAR = 4e6 + 0j
SEA = Obstacles(
    ("a", "b", "c"),
    [[FAR.real, 0], [FAR.real + 100, 50], [FAR.real, 200]],
    [[0, 0], [3, -4], [0, 0]],
    [10.0, 20.0, 10.0],
)
B = FAR + 100 + 50j


@pytest.fixture(autouse=True)
def _as_plain_python(monkeypatch):
    def on_records(kernel):
        def called(board, commands, *rest):
            terms = np.array([board.terms]).view(np.recarray)[0]
            board = gate.Board(terms, *(each.view(np.recarray) for each in board[1:]))
            return plain(kernel)(board, commands, *rest)

        return called

    monkeypatch.setattr(checks, "_missed", plain(checks._missed))
    monkeypatch.setattr(guard, "begin", on_records(gate.begin))
    monkeypatch.setattr(guard, "finish", on_records(gate.finish))


@pytest.mark.parametrize(
    ("fields", "age", "error", "farthest"),
    [
        ({}, 0.0, 0.0, 10),
        ({"safety_radius": 17}, 0.0, 0.0, 3),
        ({}, 0.0, 1.5, 11.5),
        ({}, 2.0, 0.0, 20),
        ({}, -2.0, 0.0, 20),
        ({"velocity": 6 + 8j}, 2.0, 0.0, 30),
        ({"velocity": complex(math.nan, 0)}, 2.0, 0.0, 20),
    ],
)
def test_a_report_is_covered_only_with_its_whole_disc(fields, age, error, farthest):
    def missed(off):
        report = Track("x", 0.0, B + 0.6 * off + 0.8j * off, **fields)
        return uncovered([report], [age], SEA, (), 10.0, error)

    assert (missed(farthest + 0.002), missed(farthest + 0.006)) == ([], [0])


def test_every_report_is_held_against_every_obstacle_in_any_order():
    places = {"c": FAR + 200j, "gone": 0j, "a": FAR, "aside": 9j, "b": B, "a2": FAR, "new": 70j}
    reports, ages = [Track(name, 0.0, place) for name, place in places.items()], [0.0] * 7
    assert uncovered(reports, ages, SEA, {"aside"}, 10.0, 0.0) == [1, 6]
    assert uncovered(reports, ages, Obstacles(), (), 10.0, 0.0) == list(range(7))


def test_rounding_is_forgiven_near_the_origin_too():
    buoy = Obstacles(("a",), [[0, 0]], [[0, 0]], [10.0])
    reports = [Track("near", 0.0, 5e-9j), Track("off", 0.0, 2e-8j)]
    assert uncovered(reports, [5.0, 5.0], buoy, (), 10.0, 0.0) == [1]


def test_only_the_last_report_of_an_id_counts():
    reports = [Track("a", 0.0, 0j), Track("b", 0.0, B), Track("a", 0.0, FAR), Track("b", 0.0, 0j)]
    assert uncovered(reports, [0.0] * 4, SEA, (), 10.0, 0.0) == [3]


@pytest.mark.parametrize(
    ("place", "radius"), [(complex(math.nan, 0), 1), (2e9j, 1), (0j, math.inf), (0j, -2e9)]
)
def test_garbage_is_no_place_at_all(place, radius):
    report = Track("x", 0.0, place, safety_radius=radius)
    assert uncovered([report], [0.0], Obstacles(), (), 10.0, 0.0) == []


@pytest.mark.parametrize(
    ("twist", "is_located", "why"),
    [
        (planar_twist(math.inf, 0.0), True, "not within its limits"),
        (planar_twist(1.0, math.nan), True, "not within its limits"),
        (planar_twist(1.0, -0.51), True, "not within its limits"),
        (planar_twist(1.0, 0.0), False, "without fresh odometry"),
    ],
)
def test_a_command_that_must_not_be_sent_is_named(twist, is_located, why):
    check_command("a", planar_twist(1.0, -0.5), 0.5, True)
    with pytest.raises(ValueError, match=f"the command for a .*{why}"):
        check_command("a", twist, 0.5, is_located)


CONFIG = FilterConfig(Limits(0.5, 2, 2, 0), 10.0, 0.25)


def step(the_guard, search, *obstacles, drift=0j):
    if not len(the_guard.holds):
        the_guard.holds = np.zeros(1, gate.HOLD)
        the_guard.holds["excuse"], the_guard.holds["horizon"] = NOBODY, math.inf
    commands = table(1, COMMAND)
    answer = the_guard.step(np.array([boat(), *obstacles], BODY), commands, drift, 1, False, search)
    return *answer, commands[0].turn_rate


def test_a_search_that_raises_leaves_the_vehicle_on_its_way_out():
    def circle(board):
        terms = np.array([board.terms]).view(np.recarray)[0]
        board = gate.Board(terms, *(each.view(np.recarray) for each in board[1:]))
        gate.offer(board, 0, then(0.3, (1, 0.0)), 0.0, 0.0)

    def fail(_board):
        raise error

    the_guard, error = guard.Guard(CONFIG), MemoryError()
    assert step(the_guard, circle) == (0, None, 0.0)
    assert step(the_guard, fail, ship(90j), ship(-90j), ship(190j)) == (1, error, 0.3)


def test_the_terms_and_the_shore_follow_the_configuration():
    the_guard, boards = guard.Guard(CONFIG), []
    assert len(the_guard.holds) == 0
    step(the_guard, lambda board: boards.append((board.terms.tolist(), len(board.shore))))
    errors = Uncertainty(position_error=1, heading_error=2, obstacle_acceleration=3)
    basin = {"keep_in": [(-50, -50), (50, -50), (0, 50)], "zone_margin": 4}
    the_guard.configure(replace(CONFIG, uncertainty=errors, guard="watch", **basin))
    step(the_guard, lambda board: boards.append((board.terms.tolist(), len(board.shore))), drift=1j)
    the_guard.configure(replace(CONFIG, **basin))
    step(the_guard, lambda board: boards.append(len(board.shore)))
    assert boards.pop() == 1
    assert boards == [
        ((0.25, 1e-8, 0j, 0, 0, 0, 0, False, True), 0),
        ((0.25, 1e-8, 1j, 1, 2, 3, 4, True, False), 1),
    ]

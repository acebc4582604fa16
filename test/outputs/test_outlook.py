"""The predictions that are drawn are the ones that the filter plans with."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from scbf_safety import FilterConfig, Limits, Obstacles, SafetyFilter
from scbf_safety.decision.lookahead.check.risk import spread_after
from scbf_safety.decision.lookahead.predict.paths import piece_at, position_at
from scbf_safety.model.bodies import Forecasts
from scbf_safety.outputs.outlook import predictions
from test.decision.filter.scenes import one

CONFIG = FilterConfig(Limits(0.2, 1, 4, 0.2), 40)
TO_CLEAR = 40 / 4 + 2 / 0.2


def ship(turn_rate=0.0, surge=0.0, spread=(0.0, 0.0), velocity=(0, 6)):
    forecasts = Forecasts([turn_rate], [surge], [15.0], [spread], [4.0], [10.0])
    return Obstacles(("ship",), [[300, -100]], [velocity], [40.0], forecasts=forecasts)


def drawn(obstacles, config=CONFIG, causes=(), most=9):
    return predictions(obstacles, [[0, 0]], config, causes, most)


@pytest.mark.parametrize(("turn_rate", "surge"), [(0, 0), (0.06, 0), (-0.03, -0.2), (0, -2)])
def test_the_path_and_the_spread_are_the_look_aheads_own(turn_rate, surge):
    obstacles, safety = ship(turn_rate, surge, (0.02, 0.05)), SafetyFilter(CONFIG)
    safety.step(0.0, one(speed=3), obstacles, [0.0])
    path = safety._predictive._look_ahead._scene.paths.view(np.recarray)[1]
    ((_, line, ellipses),) = drawn(obstacles)
    assert [line[0], line[-1], len(ellipses)] == [300 - 100j, ellipses[-1].centre, 3]
    for mark, ellipse in enumerate(ellipses, 1):
        time = mark * TO_CLEAR
        piece = piece_at(path, time)
        assert abs(ellipse.centre - position_at(path, piece, time)) < 2
        sigma = spread_after(SimpleNamespace(spread=0.02 + 0.05j, age=4.0), time)
        assert complex(ellipse.along, ellipse.across) == pytest.approx(sigma)
        if path.velocity[piece]:
            assert ellipse.angle == pytest.approx(np.angle(path.velocity[piece]), abs=0.05)


def test_a_ship_that_reports_braking_is_drawn_to_a_stop():
    ((_, line, _),) = drawn(replace(ship(), acceleration=[[0, -0.6]]))
    assert line[-1] == pytest.approx(300 - 70j)


def test_rounding_noise_is_neither_a_path_nor_a_spread():
    assert drawn(ship(spread=(1e-12, 1e-12)))[0].spread == []
    assert drawn(ship(velocity=(1e-13, 0)), causes=["ship"]) == []


def test_nothing_is_drawn_that_the_filter_does_not_predict():
    assert drawn(ship(), replace(CONFIG, method="scbf")) == []
    assert drawn(replace(ship(), plans={"ship": [[0, 300, -100], [9, 300, 0]]})) == []


def test_the_cause_of_a_detour_comes_first_and_what_is_out_of_reach_never():
    places = {"far": 9000, "next": 200, "cause": 2000, "near": 100}
    rows = [[x, 0] for x in places.values()]
    sea = Obstacles(tuple(places), rows, [[0, math.pi]] * 4, [40.0] * 4)
    assert [each.id for each in drawn(sea, causes=["cause"])] == ["cause", "near", "next"]
    assert [each.id for each in drawn(sea, most=1)] == ["near"]

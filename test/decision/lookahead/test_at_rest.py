"""Speeds at and around zero: the work stays small, and a turn on the spot passes."""

import math
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from scbf_safety import FilterConfig, Limits, SafetyFilter, Status
from scbf_safety.decision.lookahead.check import grounding
from scbf_safety.decision.lookahead.predict.plans import set_plan
from scbf_safety.decision.lookahead.predict.rollout import AS_PLANNED
from scbf_safety.decision.lookahead.predict.shore import nearest_shore
from scbf_safety.decision.lookahead.records import DRAFT, VERTICES, Scene
from scbf_safety.decision.lookahead.search import loiter
from scbf_safety.decision.lookahead.search.drafts import complete
from test.decision.filter.scenes import buoy, one, quick

SEA = FilterConfig(Limits(0.3, 1.0, 3.0, 0.5), 20.0, 0.2)
QUAY = replace(SEA, keep_in=[[0, -300], [360, -300], [360, 300], [0, 300]], zone_margin=3.0)
around_zero = st.sampled_from([0.0, -0.0, 5e-324, 1e-300, 1e-13, -1e-13, 1e-9, 1e-6, -1e-3, 0.02])
headings = st.floats(-math.pi, math.pi)


def work_of_a_plan(safety, alteration):
    """Samples of the shore and pieces of path in one plan, with the kernels run as plain Python.

    A search tries a fixed number of plans at most, so this bounds the work of a step.
    """
    shared, *tables = safety._predictive._look_ahead._scene
    scene = Scene(np.array([shared]).view(np.recarray)[0], *(t.view(np.recarray) for t in tables))
    plan, path, course = scene.plans[DRAFT], scene.paths[DRAFT], scene.states[0].intent.course
    set_plan(plan, course + alteration, 10.0, course, 0.3)
    with (
        patch.object(loiter, "nearest_shore", wraps=nearest_shore) as beside,
        patch.object(grounding, "nearest_shore", wraps=nearest_shore) as along,
    ):
        complete(scene, 0, plan, path, AS_PLANNED, math.inf)
    return beside.call_count + along.call_count, path.count


@pytest.mark.parametrize("config", [SEA, QUAY], ids=["sea", "quay"])
@settings(quick, max_examples=25)
@given(around_zero, headings, headings, st.sampled_from([0.0, 0.5]), st.sampled_from([0.0, 1.0]))
@example(0.0, 0.0, 0.0, 0.5, 0.0)
@example(0.0, 0.0, 0.0, 0.0, 1.0)
def test_standing_still_over_ground_takes_little_work(
    config, speed, heading, alteration, acceleration, current
):
    safety, drift = SafetyFilter(config), -current * np.array([np.cos(heading), np.sin(heading)])
    boat, ferry = one(10, 0, heading, current + speed), buoy(90, 0, (-2, 0), 20.0)
    result = safety.step(0.0, boat, ferry, [0.1], [acceleration], drift=drift)
    assert abs(result.turn_rate[0]) <= 0.3
    assert np.isfinite(result.plans["a"]).all()
    samples, pieces = work_of_a_plan(safety, alteration)
    assert (samples > 0) == (config is QUAY)
    assert samples < grounding.MOST_SAMPLES / 8
    assert pieces < VERTICES


@pytest.mark.parametrize("config", [SEA, QUAY], ids=["sea", "quay"])
@settings(quick, max_examples=25)
@given(around_zero, headings, st.sampled_from([-0.3, 0.2]), st.floats(6, 30))
def test_a_full_turn_on_the_spot_passes(config, speed, heading, turn_rate, distance):
    safety = SafetyFilter(config)
    for tick in range(160):
        boat = one(distance, 0, heading + turn_rate * tick * 0.2, speed / 2)
        assert safety.step(tick * 0.2, boat, None, [turn_rate]).status == Status.NOMINAL


@pytest.mark.parametrize(("speed", "acceleration"), [(0.04, 0.0), (0.0, 0.5)])
def test_creeping_or_setting_off_toward_the_quay_is_still_turned_away(speed, acceleration):
    safety, position, heading = SafetyFilter(QUAY), 12 + 0j, math.pi
    for tick in range(1500):
        nominal = np.clip(math.remainder(math.pi - heading, math.tau), -0.3, 0.3)
        push = acceleration * (speed < 1)
        boat = one(position.real, position.imag, heading, speed)
        heading += 0.2 * safety.step(tick * 0.2, boat, None, [nominal], [push]).turn_rate[0]
        speed += 0.2 * push
        position += 0.2 * speed * np.exp(1j * heading)
        assert position.real > QUAY.zone_margin

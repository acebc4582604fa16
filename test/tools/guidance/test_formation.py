import cmath

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import FilterConfig, Limits
from scbf_safety.tools.guidance.controller import Guidance, Motion
from scbf_safety.tools.guidance.formation import Formation
from scbf_safety.tools.guidance.gains import Tuning, derive_gains
from scbf_safety.tools.sim.schema import Conditions
from scbf_safety.tools.sim.unicycles import Unicycles

BOAT = FilterConfig(Limits(0.5, 0.3, 0.8, 0.25), separation=10.0, period=0.5)
AIRCRAFT = FilterConfig(Limits(0.3, 15.0, 25.0, 2.0), separation=50.0, period=0.2)
SHIP = FilterConfig(Limits(0.02, 4.0, 8.0, 0.02), separation=500.0, period=5.0)
SHAPE = {"a": 2 + 0j, "b": -1 + 2j, "c": -1 - 2j}  # in separations

points = st.complex_numbers(max_magnitude=500)
quick = settings(derandomize=True, max_examples=50, deadline=None)


def cruise(config):
    return (config.limits.min_speed + config.limits.max_speed) / 2


def formation_of(config, path):
    slots = {agent: slot * config.separation for agent, slot in SHAPE.items()}
    gains = derive_gains(Tuning(), config, slots, cruise(config))
    return Formation(slots, path, cruise(config), gains)


@quick
@given(st.tuples(points, points, points))
def test_formation_keeping_leaves_the_barycenter_to_the_path_task(positions):
    formation = formation_of(BOAT, [0j, 1 + 0j])
    velocities, _ = formation.velocities(dict(zip(SHAPE, positions, strict=True)), 0j)
    sight = complex(formation.gains.lookahead, -np.mean(positions).imag)
    assert np.mean(list(velocities.values())) == pytest.approx(0.55 * sight / abs(sight))


@quick
@given(st.tuples(points, points, points), st.floats(-10, 10), st.floats(0, 2))
def test_commands_are_within_the_limits(positions, heading, speed):
    motions = {
        agent: Motion(position, heading, cmath.rect(speed, heading))
        for agent, position in zip(SHAPE, positions, strict=True)
    }
    for command in Guidance([formation_of(BOAT, [0j, 99j, 99 + 0j])], BOAT).step(motions).values():
        assert abs(command.turn_rate) <= 0.5
        assert 0.3 <= command.speed <= 0.8
        assert abs(command.speed - np.clip(speed, 0.3, 0.8)) <= 0.25 * BOAT.period + 1e-12


def test_a_missing_member_leaves_a_gap():
    formation = formation_of(BOAT, [0j, 1j])
    errors = formation.errors({agent: 1j * formation.slots[agent] for agent in "ab"})
    assert errors.cross_track == pytest.approx(0)
    assert list(errors.formation.values()) == pytest.approx([0, 0])


@pytest.mark.parametrize("drift", [0, 0.3 - 0.2j], ids=["still", "drifting"])
@pytest.mark.parametrize("config", [BOAT, AIRCRAFT, SHIP], ids=["boat", "aircraft", "ship"])
def test_a_formation_gathers_and_turns_with_its_path_untuned(config, drift):
    speed, scale = cruise(config), config.separation
    formation = formation_of(config, [0j, 50 * scale, (50 + 70j) * scale])
    guidance = Guidance([formation], config, drift * speed)
    starts = [scale * start for start in (-2 + 1j, 4j, 2 - 1j)]
    conditions = Conditions(drift=drift * speed)
    fleet = Unicycles(
        starts, [0, 2, -1], [speed] * 3, [config.limits] * 3, conditions, config.period
    )
    in_bend = []
    while (
        errors := formation.errors(dict(zip(SHAPE, fleet.position, strict=True)))
    ).point.progress < formation.path.length:
        states = map(Motion, fleet.position, fleet.heading, fleet.velocity)
        commands = guidance.step(dict(zip(SHAPE, states, strict=True)))
        fleet.wanted_speed, fleet.wanted_turn_rate = np.array(list(commands.values())).T
        fleet.advance()
        if errors.point.curvature:
            in_bend.append(max(map(abs, errors.formation.values())))
    assert max(in_bend) < 0.5 * scale
    assert abs(errors.cross_track) < 0.01 * scale
    # Heading north, the slot ahead lies north of the barycenter, and the port one west.
    offsets = (fleet.position - fleet.position.mean()) / scale
    np.testing.assert_allclose(offsets, [2j, -2 - 1j, 2 - 1j], atol=0.01)

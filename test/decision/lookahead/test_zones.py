"""Keeping to the water, whatever the planner asks for."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.families import cruise_of, scale_of, with_drift
from benchmarks.harbour import shore_room
from benchmarks.voyage import Target, sail
from scbf_safety import ConfigError, SafetyFilter, Status
from scbf_safety.decision.lookahead.predict.shore import nearest_shore
from scbf_safety.kernels.stretches import stretches
from scbf_safety.model.zones import shore
from test.decision.filter.scenes import BOAT, PLANE, VEHICLES, buoy, one, quick, voyage

every_vehicle = pytest.mark.parametrize("config", VEHICLES.values(), ids=VEHICLES)


def box(left, bottom, right, top):
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top)], float)


def radius_of(config):
    return cruise_of(config) / config.limits.turn_rate


@quick
@given(st.integers(0, 10**6))
def test_distances_to_the_shore_agree_with_shapely(seed):
    rng, angle = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 40, endpoint=False)
    star = rng.uniform(2, 10, (40, 1)) * np.column_stack([np.cos(angle), np.sin(angle)])
    island = box(-1, -1, 3, 1)[:: rng.choice([-1, 1])]
    water = shapely.Polygon(star).difference(shapely.Polygon(island))
    edges = stretches(shore(star, [island])).view(np.recarray)
    for x, y in rng.uniform(-12, 12, (4, 2)):
        expected = water.boundary.distance(shapely.Point(x, y))
        expected *= 1 if shapely.contains_xy(water, x, y) else -1
        assert nearest_shore(edges, complex(x, y)).distance == pytest.approx(expected)


@every_vehicle
@pytest.mark.parametrize("aim", [1, 1 + 1j, 1 + 0.3j], ids=["wall", "corner", "slant"])
@pytest.mark.parametrize("drift", [0, 0.4], ids=["still", "adrift"])
def test_steered_at_the_shore_for_good_it_stays_in(config, aim, drift):
    size = 10 * radius_of(config)
    config = replace(config, keep_in=box(-size, -size, size, size), zone_margin=0.05 * size)
    run = voyage(config, 0, 3 * size * aim)
    log = sail(with_drift(run, drift * cruise_of(config) * np.exp(0.4j)))
    assert shore_room(log) >= 0
    assert log.status.max() == Status.FILTERED


@every_vehicle
@pytest.mark.parametrize("taper", [1.0, 0.01], ids=["slip", "wedge"])
def test_it_keeps_out_of_a_dead_end_narrower_than_its_turning_circle(config, taper):
    r = radius_of(config)
    slip = [(0, -0.95), (200, -0.95 * taper), (200, 0.95 * taper), (0, 0.95)]
    water = r * np.array([(-20, -10), (0, -10), *slip, (0, 10), (-20, 10)])
    log = sail(voyage(replace(config, keep_in=water), -10 * r, 40 * r, patience=2))
    assert shore_room(log) >= 0
    assert log.position[:, 0].real.max() < r


@every_vehicle
@pytest.mark.parametrize("width", [1.5, 5], ids=["too narrow to turn in", "wide"])
def test_it_passes_through_a_channel_untouched(config, width):
    r = radius_of(config)
    banks = [r * box(0, width / 2, 30, 99), r * box(0, -99, 30, -width / 2)]
    log = sail(voyage(replace(config, keep_out=banks), -8 * r, 45 * r))
    assert np.isfinite(log.passage[0])
    assert (log.status == Status.NOMINAL).all()


@every_vehicle
def test_it_follows_a_shore_untouched_and_gives_way_on_the_open_side(config):
    scale, limit = scale_of(config), config.separation
    quay = box(-99 * scale, -99 * scale, 99 * scale, -0.6 * limit)
    config = replace(config, keep_out=[quay], zone_margin=0.2 * limit)
    assert (sail(voyage(config, 0, 8 * scale)).status == Status.NOMINAL).all()
    ferry = Target(16 * scale + 0.2j * limit, -cruise_of(config), limit)
    log = sail(voyage(config, 0, 20 * scale, ferry))
    assert log.closest >= 1
    assert shore_room(log) >= 0
    assert log.passage[0] < 1.1


@every_vehicle
def test_it_rounds_an_island_on_the_way(config):
    scale = scale_of(config)
    log = sail(voyage(replace(config, keep_out=[scale * box(6, -3, 9, 2)]), 0, 18 * scale))
    assert shore_room(log) >= 0
    assert log.passage[0] < 1.4


@every_vehicle
@pytest.mark.parametrize("away", [3, 40])
def test_one_that_starts_outside_is_led_back_and_stays(config, away):
    r = radius_of(config)
    config = replace(config, keep_in=r * box(-8, -8, 8, 8))
    log = sail(voyage(config, (8 + away) * r, (9 + 2 * away) * r + 30j * r, patience=1.5))
    back = (log.status < Status.OUTSIDE_ZONE).argmax()
    assert log.status[0] == Status.OUTSIDE_ZONE
    assert 0 < back * config.period * config.limits.turn_rate < away + 6
    assert shore_room(log, since=back) >= 0


def test_zones_come_before_separation_and_the_status_says_so():
    canal = replace(PLANE, keep_out=[box(-500, 30, 900, 999), box(-500, -999, 900, -30)])
    log = sail(voyage(canal, 0, 1200, Target(600, -15, 50.0)))
    assert Status.ZONE_CONFLICT in log.status
    assert log.closest < 1
    assert shore_room(log) >= 0


def test_the_zone_is_named_as_the_cause():
    config = replace(BOAT, keep_in=box(-50, -50, 1.8, 50))
    assert SafetyFilter(config).step(0, one(), buoy(-40), [0]).causes == {"a": ("<zone>",)}


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        ({"keep_in": [(0, 0), (1, 1), (1, 0), (0, 1)]}, "keep_in crosses itself"),
        (
            {"keep_out": [box(0, 0, 1, 1), [(0, 0), (1, 1), (1, 0), (0, 1)]]},
            r"keep_out\[1\] crosses",
        ),
        ({"keep_in": [(0, 0), (1, 1)]}, r"keep_in must have shape \(n, 2\)"),
        ({"keep_in": box(0, 0, np.nan, 1)}, "not finite"),
        ({"keep_in": np.zeros((20_001, 2))}, "the limit is 20000"),
        ({"keep_in": box(0, 0, 1, 1), "keep_out": [box(-1, -1, 2, 2)]}, "covers the whole"),
    ],
)
def test_a_bad_polygon_is_refused_by_name(zones, message):
    with pytest.raises(ConfigError, match=message):
        replace(BOAT, **zones)

"""The guard's geometry against dense samples and against Shapely, from both sides of each limit."""

import math
from unittest.mock import patch

import numpy as np
import pytest
import shapely
from hypothesis import given, settings

from scbf_safety.guard import contact
from scbf_safety.guard.contact import NEVER, first_contact, is_afloat, may_meet, shore_contact
from scbf_safety.guard.tubes import TUBE, trace_line
from test.guard.tables import (
    LIMIT,
    any_boat,
    any_drift,
    any_way,
    boat,
    discs,
    randoms,
    record,
    seeded,
    shore_of,
    terms_of,
    then,
    tube_of,
)

TIMES = np.append(np.arange(0, 60, 1 / 256), np.geomspace(60, 1e6, 20_000))
FINE = 0.02  # m: more than the samples can miss


def line(point, velocity=0j, margin=0.0):
    trace_line(tube := record(TUBE), point, velocity, margin)
    return tube


def any_tube(rng, terms):
    body = any_boat(rng)
    return tube_of(any_way(rng, body, terms.drift), body, terms)


def any_land(rng):
    """A star, with enough edges for several stretches."""
    angle = np.linspace(0, math.tau, rng.integers(5, 40), endpoint=False)
    outline = rng.uniform(0.5, 1, len(angle)) * np.exp(1j * angle)
    if rng.random() < 0.5:
        return {"keep_in": (150 * outline).view(float).reshape(-1, 2)}
    outline = 25 * outline + complex(*rng.uniform(-60, 60, 2))
    return {"keep_out": [outline.view(float).reshape(-1, 2)]}


@settings(seeded, max_examples=120)
@given(randoms)
def test_two_tubes_touch_just_where_dense_samples_say(rng):
    terms = terms_of(drift=any_drift(rng), position_error=rng.choice([0, 0.5]))
    one, other = any_tube(rng, terms), any_tube(rng, terms)
    if rng.random() < 0.3:
        other = line(other.origin, other.velocity, 0.3)
    since = rng.choice([0, 0, 5])
    times = TIMES[since <= TIMES]
    (here, wide), (there, wider) = discs(one, times), discs(other, times)
    room = abs(here - there) - wide - wider - one.margin - other.margin
    if room.min() > FINE:
        assert first_contact(one, other, 0j, room.min() - FINE, 1e-8, since) == NEVER
    limit = max(room.min() + FINE, 0.0)
    time = first_contact(one, other, 0j, limit, 1e-8, since)
    assert time == pytest.approx(times[np.argmax(room < limit)], rel=1e-3, abs=0.01)
    assert may_meet(one, other.origin, other.velocity, other.reach + limit)


@settings(seeded, max_examples=30)
@given(randoms)
def test_a_tube_touches_the_shore_just_where_shapely_says(rng):
    terms, land = terms_of(drift=any_drift(rng)), any_land(rng)
    tube, times = any_tube(rng, terms), np.append(TIMES[: 60 * 256 : 4], np.arange(60, 900, 0.25))
    centre, radius = discs(tube, times)
    ground = (centre + terms.drift * times).view(float).reshape(-1, 2)
    outline = shapely.LinearRing(land["keep_in"] if "keep_in" in land else land["keep_out"][0])
    room = (shapely.distance(outline, shapely.points(ground)) - radius).min() - tube.margin
    shore, fine = shore_of(**land), 0.1 if room > 1 else 1.0
    if room > fine:
        assert shore_contact(tube, record(TUBE), shore, terms, room - fine) == NEVER
    assert shore_contact(tube, record(TUBE), shore, terms, max(room + FINE, 0)) < NEVER


@seeded
@given(randoms)
def test_afloat_is_what_shapely_says(rng):
    land = any_land(rng)
    outline = land["keep_in"] if (is_fenced := "keep_in" in land) else land["keep_out"][0]
    x, y = rng.uniform(outline.min(axis=0), outline.max(axis=0))
    y = rng.choice([y, rng.choice(outline[:, 1])])  # level with a vertex is the hard case
    afloat = is_afloat(complex(x, y), shore_of(**land), terms_of(is_fenced=is_fenced))
    assert afloat == (shapely.contains_xy(shapely.Polygon(outline), x, y) == is_fenced)


def test_rounding_does_not_hide_an_edge_that_begins_level_with_the_point():
    shore = shore_of(keep_out=[[(5, 0), (6, 1), (4, 1)]])
    shore[0].radius = shore[0].centre.imag * (1 - 1e-15)
    assert not is_afloat(5 + 1e-17j, shore, terms_of())


@pytest.mark.parametrize(
    ("point", "velocity", "meets"),
    [
        (100 + 12.1j, 0j, False),
        (100 + 11.9j, 0j, True),
        (-12.1 + 0j, 0j, False),
        (-11.9 + 0j, 0j, True),
        (12.1j, 3 + 0j, False),
        (-50 + 0j, 3.001 + 0j, True),
        (100 - 100j, 3j, True),
        (complex(math.nan, 0), 0j, True),
    ],
)
def test_a_glance_settles_the_pairs_that_never_come_near(point, velocity, meets):
    assert may_meet(line(7j, 3 + 0j, 2.0), point + 7j, velocity, 10.0) == meets


def test_a_long_turn_that_begins_by_opening_the_distance_is_followed_round():
    lap = tube_of(then(0.0, (480, 0.05)), boat())  # on a circle of 40 m about 40j
    buoy = line(40j - 40 + 0j)
    assert first_contact(lap, buoy, 0j, 1.0, 1e-8, 0.0) == pytest.approx(30 * math.pi, abs=0.6)


def test_a_vehicle_that_lies_still_in_a_current_is_set_onto_the_shore():
    shore, terms = shore_of(keep_out=[[(90, -1), (91, 0), (90, 1)]]), terms_of(drift=2 + 0j)
    assert shore_contact(line(0j), record(TUBE), shore, terms, 10.0) == pytest.approx(40)


def test_small_shores_are_no_different():
    shore = shore_of(keep_out=[[(0, 0), (0.2, 0), (0.1, 0.2)]])
    assert [is_afloat(x + 0.1j, shore, terms_of()) for x in (0, 0.1, 0.2)] == [True, False, True]


def test_nonsense_is_never_clear():
    assert first_contact(line(0j), line(complex(math.nan, 0)), 0j, 1.0, 1e-8, 0.0) == 0


def test_courses_that_meet_in_ten_years_are_not_clear_and_those_parallel_to_rounding_are():
    def contact_with(closing):
        return first_contact(line(0j, 2 + 0j), line(20j, 2 - closing * 1j), 0j, 10.0, 1e-8, 0.0)

    assert [contact_with(10 / 3e8), contact_with(1e-15)] == [pytest.approx(3e8), NEVER]


def test_less_room_than_the_least_counts_as_none():
    passing = line(-50 + 10.5j, 1 + 0j)
    assert first_contact(line(0j), passing, 0j, 10.0, 0.4, 0.0) == NEVER
    assert first_contact(line(0j), passing, 0j, 10.0, 2.0, 0.0) < NEVER


@pytest.mark.parametrize(
    ("other", "steps"),
    [
        (line(60 + 10.5j, -2 + 0j), 2),
        (line(60 - 10.5j, -2 + 0j), 2),
        (line(500j, 1j), 2),
        (tube_of(then(0.0, (64, LIMIT / 4), (9, -LIMIT)), boat(10.6j)), 7),
        (tube_of(then(0.0, (1, 0.1), (4, 0.3), (4, -0.3), (40, 0.0)), boat(60j)), 3),
    ],
)
def test_a_clear_pair_takes_few_steps(other, steps):
    own = tube_of(then(0.0, (1, 0.0), (2, 0.0), (3, 0.0)), boat())
    with patch.object(contact, "flown", wraps=contact.flown) as flown:
        assert first_contact(own, other, 0j, 10.0, 1e-8, 0.0) == NEVER
    assert flown.call_count == 2 * steps

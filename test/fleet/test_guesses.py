"""A guess about a lost body gives way to all that is seen."""

import pytest

from scbf_safety import Level
from test.fleet.launches import Launch, Water, box, moored

pytestmark = pytest.mark.voyage

BASIN = {"keep_in": box(-150, 0, 150, 90), "zone_margin": 6, "track_growth": 1.5}


def with_a_dead_radio(duration, bodies=lambda now: [], **water):
    """`b` stops and falls silent, and the guess at it soon fills the basin that `a` sails in."""
    boats = {"a": Launch(-140 + 20j, 140 + 20j), "b": Launch(40 + 70j, 43 + 70j, stops=True)}
    water = Water(boats, aboard=True, **BASIN | water).sail(1, bodies)
    water.silent.add("b")
    return water.sail(duration, bodies)


@pytest.mark.parametrize("guard", ["enforce", "none"])
@pytest.mark.parametrize("rough", [False, True], ids=["exact", "rough"])
def test_a_growing_guess_never_drives_a_boat_into_the_shores_margin(rough, guard):
    track = with_a_dead_radio(240, rough=rough, guard=guard).launches["a"].track
    assert min(min(x.imag, 90 - x.imag, 150 - abs(x.real)) for x in track) >= 6


@pytest.mark.parametrize("buoy", [-100 + 12j, -60 + 15j, -125 + 40j])
def test_nor_into_a_body_that_is_seen(buoy):
    track = with_a_dead_radio(200, moored("buoy", buoy, 10)).launches["a"].track
    assert min(abs(place - buoy) for place in track) >= 10


def test_inside_a_guess_nobody_claims_that_separation_is_lost():
    steps = with_a_dead_radio(200).steps
    said = {x.message for step in steps for x in step.diagnostics if x.level == Level.ERROR}
    assert not [message for message in said if "separation is lost" in message]
    assert any("where b may be" in message for message in said)

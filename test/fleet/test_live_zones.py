"""Zones that come and go while the vehicles are under way."""

import pytest
import shapely

from scbf_safety import Level
from test.fleet.sea import AHEAD, Boat, fleet_of, said, settings_with, voyage


def box(west, south, east, north):
    return [west, south, east, south, east, north, west, north]


def sailed(name, corners, duration, **parameters):
    """Each step after a zone is set, with the boat's distance from that zone."""
    fleet, boats = fleet_of("a", zone_margin=1, **parameters), {"a": Boat(0j, 0.0)}
    list(voyage(fleet, boats, 2))
    zone = {name: box(*corners)}
    fleet.reconfigure(settings_with(agents=["a"], zone_margin=1, **parameters, **zone))
    for step in voyage(fleet, boats, duration, start=2):
        place = boats["a"].position
        yield step, shapely.box(*corners).distance(shapely.Point(place.real, place.imag))


@pytest.mark.parametrize(
    ("name", "corners"), [("keep_out.diver", (-6, -4, 12, 9)), ("keep_in", (-40, 5, 60, 60))]
)
def test_a_vehicle_that_a_new_zone_catches_is_led_out(name, corners):
    steps, distances = zip(*sailed(name, corners, 45), strict=True)
    alarm = "outside its zone and is being led back (because of a zone's edge)"
    assert alarm in said(steps[0], Level.ERROR)
    assert all((distance > 0) == (name != "keep_in") for distance in distances[200:])
    assert not said(steps[-1], Level.ERROR)


def test_the_guard_takes_a_new_shore_where_nothing_else_would(monkeypatch):
    """The look-ahead is kept from seeing it."""
    from scbf_safety.decision.lookahead.decide.step import LookAhead

    configure = LookAhead.configure
    blind = settings_with(zone_margin=1).filter
    monkeypatch.setattr(LookAhead, "configure", lambda self, _config: configure(self, blind))
    steps, distances = zip(*sailed("keep_out.diver", (8, -9, 20, 9), 30), strict=True)
    assert min(distances) >= 1
    assert any(step.result.refused[0] for step in steps)


def test_a_zone_that_is_removed_is_sailed_through():
    fleet, boats = fleet_of("a", keep_out={"diver": box(12, -3, 16, 3)}), {"a": Boat(0j, 0.0)}
    list(voyage(fleet, boats, 1))
    fleet.reconfigure(settings_with(agents=["a"], keep_out={"diver": []}))
    *_, step = voyage(fleet, boats, 27, start=1)
    assert boats["a"].position == pytest.approx(14, abs=0.3)
    assert step.commands["a"] == pytest.approx(AHEAD, abs=0.02)

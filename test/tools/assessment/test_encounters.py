"""What is drawn, checked against the recording's own truth, sampled densely."""

import cmath

import numpy as np
import pytest
import shapely

from scbf_safety.errors import InputError
from scbf_safety.tools.assessment.area import read_area
from scbf_safety.tools.assessment.encounters import Encounters
from scbf_safety.tools.assessment.vehicle import read_vehicle
from scbf_safety.tools.recordings.ais.log import AisLog
from scbf_safety.tools.recordings.ais.traffic import RecordedTraffic
from test.tools.assessment import strait


@pytest.fixture
def draw(tmp_path):
    def drawn(count, lines=None, seed=0, **changes):
        recording, config = strait.write(tmp_path, lines or strait.steady(), **changes)
        vehicle = read_vehicle(config, None, None)
        origin = vehicle.settings.fleet.geo_origin
        area = read_area(AisLog(recording), origin, 50_000, vehicle.radius)
        source = Encounters(vehicle, area, seed)
        return [source.draw(number) for number in range(1, count + 1)], area

    return drawn


def test_conflicts_and_near_passes_alternate_and_start_clear(draw):
    circling = strait.rows(3, lambda t: cmath.rect(300, t / 60) + 400j, range(0, 1201, 10))
    encounters, area = draw(12, [*strait.steady(), *circling])
    truth = RecordedTraffic(area.sightings).truth
    for each in encounters:
        times = each.passage.time + np.linspace(0, each.passage.duration, 200)
        radii = [min(abs(x.position - each.passage.at(t)) for x in truth(t)) / 40 for t in times]
        least, most = (0, 1.02) if each.number % 2 else (1, 3.02)
        assert least <= min(radii) < most
        assert min(radii[:30] + radii[-30:]) >= 2


def test_a_seed_fixes_each_encounter_and_they_cover_courses_times_and_vessels(draw):
    encounters, _ = draw(80)
    assert draw(5)[0] == encounters[:5] != draw(5, seed=1)[0]
    assert np.histogram([x.heading for x in encounters], 4, (-np.pi, np.pi))[0].min() >= 8
    assert np.ptp([x.passage.time for x in encounters]) > 900
    assert {x.vessel for x in encounters} == {"1", "2"}


def test_the_heading_allows_for_the_drift(draw):
    for each in draw(6, drift=[1.0, -0.5])[0]:
        assert each.passage.velocity == pytest.approx(cmath.rect(3, each.heading) + 1 - 0.5j)


def test_routes_keep_to_the_zones_with_room_to_turn(draw):
    basin, pier = shapely.box(-900, -300, 300, 300), shapely.box(-400, 40, -380, 300)
    zones = {"keep_in": list(map(list, basin.exterior.coords))}
    zones["keep_out"] = [list(map(list, pier.exterior.coords))]
    for each in draw(20, zone_margin=10, **zones)[0]:
        route = shapely.LineString(
            [(p.real, p.imag) for p in (each.passage.start, each.passage.goal)]
        )
        assert basin.contains(route)
        assert route.distance(basin.difference(pier).boundary) > 39


def test_without_geo_origin_the_busiest_place_is_taken(draw):
    marina = [
        row for k in range(9) for row in strait.rows(10 + k, lambda t: 9e5j, range(0, 999, 9))
    ]
    assert draw(1, [*marina, *strait.steady()], geo_origin=None)[1].origin == (0, 10)


@pytest.mark.parametrize(
    ("lines", "changes", "cause"),
    [
        (
            strait.rows(1, lambda t: 0.01j * t, range(0, 999, 9)),
            {},
            "no encounter: no vessel .* moves",
        ),
        (strait.rows(1, lambda t: 3j * t, [0]), {}, "no encounter: no vessel"),
        (strait.rows(1, lambda t: 3j * t, range(0, 61, 10)), {}, "takes 133 s .* lasts 60 s"),
        ([], {"geo_origin": [50, 10]}, "no vessel within 50,000 m of 50, 10"),
        ([], {"keep_in": [[0, 300], [99, 300], [0, 400]]}, "no vessel is under way inside keep_in"),
        ([], {"keep_in": [[0, -50], [99, -50], [0, 50]]}, "no room for a route of 400 m"),
        ([], {"keep_in": [[0, 0], [9, 0], [0, 9]], "geo_origin": None}, "needs geo_origin"),
    ],
)
def test_a_recording_without_an_encounter_is_refused_with_the_cause(draw, lines, changes, cause):
    with pytest.raises(InputError, match=cause):
        draw(2, list(lines), **changes)

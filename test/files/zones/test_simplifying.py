"""Too many vertices: the water only ever shrinks, and by no more than the note says."""

import json
import re
from unittest import mock

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.errors import InputError
from scbf_safety.files.zones import outlines, simplifying
from scbf_safety.files.zones.drawing import Zones
from scbf_safety.settings.building import build_settings
from test.files.zones.test_fences import kml
from test.files.zones.test_geojson import covered, feature, polygon
from test.fleet.sea import BOAT

SEA = shapely.box(-1e5, -1e5, 1e5, 1e5)


def coast(count, radius, seed=0, centre=(0, 0), smoothness=1.3):
    """A ragged ring, which is simple because it goes once around its centre."""
    random, waves = np.random.default_rng(seed), np.arange(1, count // 2 + 2)
    relief = np.fft.irfft(random.normal(size=(len(waves), 2)) @ (1, 1j) / waves**smoothness, count)
    reach = radius * np.exp(0.2 * (relief - relief.mean()) / relief.std())
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return centre + reach[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def open_water(water, land):
    return shapely.intersection_all([SEA, *map(shapely.Polygon, water)]).difference(covered(land))


def stated_shift(notes):
    return sum(map(float, re.findall(r"by at most ([\d.]+) m", " ".join(notes).replace(",", ""))))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 10**6), st.booleans(), st.integers(0, 60), st.floats(0.5, 2), st.booleans())
def test_the_water_lies_within_the_original(seed, has_lake, islands, smoothness, on_a_raster):
    random = np.random.default_rng(seed)
    rings = [coast(600, 1000, seed, smoothness=smoothness)]
    for k, centre in enumerate(random.uniform(-1000, 1000, (islands, 2))):
        rings.append(coast(random.integers(3, 40), random.uniform(0.1, 90), k, centre))
    if on_a_raster:
        rings = [ring.round() if outlines.flaw(ring.round()) is None else ring for ring in rings]
    drawn = Zones(rings[:has_lake], rings[has_lake:])
    with mock.patch.object(simplifying, "MAX_VERTICES", 150):
        simple = simplifying.within_limit(drawn, "They")

    assert simple.vertices <= 150
    assert shapely.is_valid([shapely.Polygon(x) for x in simple.water + simple.land]).all()
    before, after = (open_water(each.water, each.land) for each in (drawn, simple))
    assert after.difference(before).area < 1e-6
    lost = before.buffer(-stated_shift(simple.notes)).difference(after).area
    assert lost < 1e-6 or "closed narrows" in simple.notes[-1]


@pytest.mark.parametrize("role", ["keep_in", "keep_out"])
def test_a_large_lake_with_an_island_is_read(read, role):
    rings = coast(22_000, 5000), coast(500, 300)
    zones = read(polygon(*(ring.tolist() for ring in rings)), role)
    drawn, after = shapely.Polygon(rings[0], rings[1:]), open_water(zones.water, zones.land)
    before = drawn if role == "keep_in" else SEA.difference(drawn)
    assert 15_000 < zones.vertices <= 20_000
    assert after.difference(before).area < 1e-6
    assert stated_shift(zones.notes) < 1


def test_kml_and_an_open_coastline_are_simplified_too(read):
    ring = coast(21_000, 0.05, centre=(10, 60))
    places = " ".join(f"{x},{y}" for x, y in ring)
    text = kml(f"<LinearRing><coordinates>{places}</coordinates></LinearRing>")
    assert "had 21,000 vertices" in read(text, "keep_in", (60, 10)).notes[0]
    line = coast(12_000, 9000, smoothness=1.6)[:-100]
    wall = read(feature("LineString", line.tolist()))
    assert wall.vertices <= 20_000
    assert covered(wall.land).contains(shapely.LineString(line))


def test_a_basin_that_is_cut_off_is_named():
    basins = [shapely.Polygon(coast(400, r, centre=(x, 0))) for r, x in ((900, 0), (200, 2000))]
    lake = shapely.union_all([*basins, shapely.box(0, 0, 2000, 1)])
    with mock.patch.object(simplifying, "MAX_VERTICES", 150):
        simple = simplifying.within_limit(Zones([outlines.vertices_of(lake.exterior)]), "They")
    assert covered(simple.water).contains(shapely.Point(0, 0))
    assert re.search(r"basins of 1\d\d,\d{3} m² in all are land", simple.notes[1])


def test_a_rock_stays_land_under_a_geos_that_simplifies_it_to_nothing(monkeypatch):
    def emptying(lines, tolerance, simplify=shapely.simplify, **options):
        thinned = simplify(lines, tolerance, **options)
        return np.where(shapely.length(thinned) > 0, thinned, shapely.LineString())

    monkeypatch.setattr(shapely, "simplify", emptying)
    monkeypatch.setattr(simplifying, "MAX_VERTICES", 150)
    drawn = Zones([], [coast(600, 1000), coast(20, 0.1, centre=(3000, 0))])
    assert covered(simplifying.within_limit(drawn, "They").land).covers(covered(drawn.land))


def test_a_band_that_misses_its_shore_is_never_used(monkeypatch):
    def too_narrow_below_50_m(lines, width, buffer=shapely.buffer, **options):
        return buffer(lines, width if width > 50 else width / 10, **options)

    monkeypatch.setattr(shapely, "buffer", too_narrow_below_50_m)
    monkeypatch.setattr(simplifying, "MAX_VERTICES", 150)
    drawn = Zones([], [coast(600, 1000)])
    assert covered(simplifying.within_limit(drawn, "They").land).covers(covered(drawn.land))


def test_islands_too_many_and_too_far_apart_to_merge_are_refused():
    islands = [coast(4, 100, centre=each) for each in 2e5 * np.argwhere(np.ones((8, 8)))]
    with (
        mock.patch.object(simplifying, "MAX_VERTICES", 150),
        pytest.raises(InputError, match="They cannot be simplified to 150 vertices; clip them"),
    ):
        simplifying.within_limit(Zones([], islands), "They")


def test_files_that_fit_one_by_one_are_simplified_together(tmp_path):
    lake, island = coast(12_000, 5000), coast(12_000, 500)
    for name, ring in (("lake", lake), ("island", island)):
        (tmp_path / name).write_text(json.dumps(polygon(ring.tolist())))
    pier = ((1500, 0), (1600, 0), (1600, 9))
    zones = {"keep_in": "lake", "keep_out": ["island", pier]}
    found = build_settings({**BOAT, **zones}, tmp_path)
    after = open_water([found.filter.keep_in], found.filter.keep_out)
    assert open_water([lake], [island, pier]).covers(after)
    assert pier in found.filter.keep_out
    assert "All zones together had 24,003 vertices" in found.notes[0]


def test_land_with_many_lakes_is_cut_into_few_pieces():
    places = np.random.default_rng(0).uniform(0, 20, (400, 2)) + 100 * np.argwhere(
        np.ones((20, 20))
    )
    land = shapely.Polygon(SEA.exterior, [coast(8, 20, centre=each) for each in places])
    pieces = list(outlines.without_holes(land))
    assert covered(pieces).symmetric_difference(land).area < 1e-3
    assert sum(map(len, pieces)) < 20_000

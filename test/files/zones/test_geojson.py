import json
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.errors import InputError
from scbf_safety.files.zones import outlines

BASIN = [[0, 0], [300, 0], [300, 200], [0, 200], [0, 0]]
ISLAND = [[10, 10], [20, 10], [20, 20], [10, 10]]
IN_DEGREES = [[10.0, 60.0, 5.0], [10.01, 60.0, 5.0], [10.0, 60.01, 5.0]]


def feature(kind, coordinates, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties or None, "geometry": geometry}


def collection(*features):
    return {"type": "FeatureCollection", "features": features}


def polygon(*rings):
    return feature("Polygon", rings, name="quay")


def covered(polygons):
    return shapely.union_all([shapely.Polygon(each) for each in polygons])


def test_every_geometry_becomes_a_zone_or_is_named_in_a_note(read):
    zones = read(
        collection(
            feature("polygon ", [BASIN]),
            feature("MultiPolygon", [[ISLAND], [ISLAND]]),
            feature("Point", [500, 0], name="rock", Radius="50"),
            feature("Point", [1, 1], name="label"),
            feature("Polygone", [BASIN], name="typo"),
            feature(None, None, name="empty"),
        )
    )
    assert [each.tolist() for each in zones.land[:3]] == [BASIN[:-1], ISLAND[:-1], ISLAND[:-1]]
    rock = shapely.Polygon(zones.land[3])
    assert rock.exterior.distance(shapely.Point(500, 0)) == pytest.approx(50)
    assert [note.rpartition(": ")[2] for note in zones.notes] == ["label.", "typo.", "empty."]


@pytest.mark.parametrize("kind", ["Polygon", "MultiPolygon", "LineString"])
def test_a_shape_that_clipping_has_emptied_is_left_out_and_named(read, kind):
    zones = read(collection(polygon(BASIN), feature(kind, [], name="reef")))
    assert [each.tolist() for each in zones.land] == [BASIN[:-1]]
    (note,) = zones.notes
    assert note.endswith("without a geometry: reef.")


def test_features_may_come_one_to_a_line(read):
    assert len(read("\n".join(json.dumps(polygon(each)) for each in (BASIN, ISLAND))).land) == 2


def test_degrees_are_projected_longitude_first(read):
    zones = read(polygon(IN_DEGREES), origin=(60, 10))
    # At 60° north a degree of longitude is 55,800 m and one of latitude 111,412 m.
    np.testing.assert_allclose(zones.land, [[[0, 0], [558.0, 0], [0, 1114.1]]], atol=0.1)
    assert not zones.notes


def test_a_named_reference_system_is_converted(read):
    utm = [[500_000, 0], [500_100, 0], [500_000, 100]]
    system = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    zones = read({**collection(polygon(utm)), "crs": system}, origin=(0, 9))
    np.testing.assert_allclose(zones.land, [[[0, 0], [100.04, 0], [0, 100.04]]], atol=0.01)


@pytest.mark.parametrize("pieces", [[BASIN], [BASIN[:3], BASIN[2:][::-1]]])
def test_a_closed_line_is_a_polygon_even_in_pieces(read, pieces):
    zones = read(collection(*(feature("LineString", each) for each in pieces)))
    assert covered(zones.land).equals(shapely.Polygon(BASIN))
    assert not zones.notes


def test_an_open_line_is_a_wall(read):
    zones = read(feature("LineString", BASIN[:3], name="pier"))
    assert covered(zones.land).contains(shapely.LineString(BASIN[:3]))
    assert covered(zones.land).area == pytest.approx(501)
    assert "walls 1 m wide, with water on both sides: pier" in zones.notes[0]


def test_what_lies_beside_the_water_in_its_file_is_named(read):
    others = feature("Point", [9, 9], name="buoy", radius=2), feature("LineString", ISLAND[:2])
    zones = read(collection(polygon(BASIN, ISLAND), *others), "keep_in")
    assert (zones.water[0].tolist(), zones.land[0].tolist()) == (BASIN[:-1], ISLAND[:-1])
    assert [note.rpartition(": ")[2] for note in zones.notes] == ["feature 1.", "buoy."]


def test_a_crossing_is_repaired_and_located_in_the_users_degrees(read):
    bow_tie = [[10, 60], [10.02, 60.02], [10.02, 60], [10, 60.02]]
    land = read(polygon(bow_tie), origin=(60, 10))
    assert len(land.land) == 2
    assert "more land: quay (near latitude 60.01000" in land.notes[0]
    assert "longitude 10.010000" in land.notes[0]
    water = read(polygon(bow_tie), "keep_in", origin=(60, 10))
    assert covered(water.water).area == pytest.approx(covered(land.land).area / 2, rel=1e-3)


@pytest.mark.parametrize("ring", [[[50, 50]] * 4, [[50, 50], [90, 50], [90, 50], [50, 50]]])
def test_land_that_rounding_has_left_without_area_is_still_land(read, ring):
    zones = read(collection(polygon(BASIN[::-1]), polygon(np.add(ring, 500).tolist())))
    assert covered(zones.land).contains(shapely.MultiPoint(np.add(ring, 500)).convex_hull)
    assert "repaired toward more land: quay (near x 550.00, y 550.00)" in zones.notes[0]


def test_of_water_that_pinches_itself_off_only_the_largest_part_is_kept(read):
    pinched = [
        [0, 0],
        [100, 0],
        [100, 100],
        [400, 100],
        [400, 400],
        [100, 400],
        [100, 100],
        [0, 100],
    ]
    zones = read(polygon(pinched), "keep_in")
    assert covered(zones.water).equals(shapely.box(100, 100, 400, 400))
    assert "Only the largest of the 2 parts of quay in port.txt is water." in zones.notes


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=12))
def test_a_repair_never_gives_less_land_than_the_usual_readings(points):
    ring = 100.0 * np.array(points)
    drawn = shapely.Polygon([*ring, ring[0]])
    pieces = [shapely.Polygon(p) for p in outlines.without_holes(outlines.repaired(ring, True))]
    assert all(each.is_valid for each in pieces)
    land, water = shapely.union_all(pieces).buffer(1e-6), outlines.repaired(ring, False)
    assert land.covers(drawn.exterior)
    for reading in (shapely.make_valid(drawn), drawn.buffer(0)):
        assert reading.difference(land).area < 1e-3
    assert water.difference(shapely.make_valid(drawn).buffer(1e-6)).area < 1e-3


def test_zones_far_away_suggest_swapped_axes(read):
    (warning,) = read(polygon([each[1::-1] for each in IN_DEGREES]), origin=(60, 10)).notes
    assert "lie 6,9" in warning
    assert "swapped, in the file or in geo_origin? They would then lie 0.0 km" in warning


def star(count, step):
    angles = 2 * math.pi * step / count * np.arange(count)
    return (1000 * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()


@pytest.mark.parametrize(
    ("document", "options", "cause"),
    [
        (polygon(IN_DEGREES), {}, "is in degrees; set geo_origin"),
        (polygon(BASIN), {"origin": (60, 10)}, "must be in WGS-84 degrees.*longitude 300"),
        (polygon([[30, 120], [31, 120], [30, 121]]), {"origin": (30, 120)}, "seem swapped"),
        (polygon([[0, 0], [1, "x"], [2, 2]]), {}, "quay in port.txt needs rings"),
        (feature("Point", [0, 0]), {}, "holds no polygon.*a point without a radius"),
        ([1], {}, "is not GeoJSON"),
        ({"type": "FeatureCollection"}, {}, "a FeatureCollection needs a list of features"),
        (feature("MultiPolygon", None), {}, "a MultiPolygon needs a list of coordinates"),
        (feature("Polygon", None, name="quay"), {}, "quay in port.txt has no coordinates"),
        (polygon([[0, 0], [90, 0], [300, 0]]), {"role": "keep_in"}, "quay in port.txt has no area"),
        (
            {**collection(polygon(BASIN)), "crs": {"properties": {"name": "Harbour grid"}}},
            {"origin": (60, 10)},
            "must be in WGS-84 degrees",
        ),
        ([polygon(BASIN), polygon(ISLAND)], {"role": "keep_in"}, "must be one polygon"),
        (polygon([[0, 0], [1, 0]] * 500_001), {}, "limit of 1,000,000 vertices"),
        (polygon(*[ISLAND] * 50_001), {}, "limit of 50,000 outlines"),
        (polygon(star(30_001, 15_000)), {}, "quay crosses itself more than the limit"),
        (polygon(star(2001, 1000)), {}, "crosses itself more than the limit of 1,000"),
    ],
)
def test_what_cannot_be_a_zone_is_refused(read, document, options, cause):
    with pytest.raises(InputError, match=cause):
        read(document, **options)

"""A long edge is straight in the file's coordinates, and so is curved in the plane."""

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.errors import InputError
from scbf_safety.files.projection import LocalPlane
from scbf_safety.files.zones.edges import SAG, traced
from test.files.zones.test_fences import kml, plan
from test.files.zones.test_geojson import collection, covered, feature, polygon
from test.files.zones.test_wpl import corners, table

ORIGIN = (60, 10)
BOX = [[9.7, 60], [10.3, 60], [10.3, 60.2], [9.7, 60.2]]  # its southern edge passes the origin
TURNED = [each[::-1] for each in BOX]
PLACES = "<coordinates>{}</coordinates>".format(" ".join(f"{x},{y}" for x, y in BOX))
OUTLINE = f"<outerBoundaryIs><LinearRing>{PLACES}</LinearRing></outerBoundaryIs>"


def miss(zones):
    return covered(zones.land).boundary.distance(shapely.Point(0, 0))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(-80, 80), st.lists(st.floats(-0.3, 0.3), min_size=4, max_size=4))
def test_an_edge_stays_on_its_curve(latitude, offsets):
    def to_plane(points):
        return LocalPlane(latitude, 10).to_plane(*points.T[::-1])

    ends = np.reshape(offsets, (2, 2)) + np.array([10, latitude])
    line = traced(ends, to_plane)
    curve = shapely.points(to_plane(np.linspace(*ends, 200)))
    assert shapely.distance(shapely.LineString(line), curve).max() <= SAG
    assert len(line) < 200


@pytest.mark.parametrize(
    "content",
    [
        polygon(BOX),
        polygon([[9, 59], [11, 59], [11, 61], [9, 61]], BOX),
        kml(f"<Polygon><tessellate>1</tessellate>{OUTLINE}</Polygon>"),
        plan([{"inclusion": False, "polygon": TURNED}]),
        table(*corners(5002, TURNED, 4)),
    ],
    ids=["outline", "hole", "kml", "plan", "wpl"],
)
def test_an_edge_along_a_parallel_follows_it(read, content):
    assert miss(read(content, origin=ORIGIN)) <= SAG


def test_a_wall_follows_it_too(read):
    wall = read(feature("LineString", BOX[:2]), origin=ORIGIN)
    assert covered(wall.land).contains(shapely.Point(0, 0))


@pytest.mark.parametrize(
    "geometry",
    [
        f"<LinearRing><tessellate>1</tessellate>{PLACES}</LinearRing>",
        f"<Polygon><altitudeMode>absolute</altitudeMode>{OUTLINE}</Polygon>",
    ],
)
def test_kml_can_ask_for_the_great_circle(read, geometry):
    assert miss(read(kml(geometry), origin=ORIGIN)) == pytest.approx(38, abs=0.5)


def test_an_edge_is_straight_in_a_named_grid(read):
    x, y = pyproj.Transformer.from_crs(4326, 3857).transform(*ORIGIN)
    ring = [[x - 4e4, y - 2e4], [x + 4e4, y + 2e4], [x, y + 4e4]]
    system = {"properties": {"name": "EPSG:3857"}}
    assert miss(read({**collection(polygon(ring)), "crs": system}, origin=ORIGIN)) <= SAG


def test_a_zone_on_the_180th_meridian_is_the_same_cut_or_whole(read):
    def box(west, east):
        return polygon([[west, -17], [east, -17], [east, -16.9], [west, -16.9]])

    cut = read([box(179.8, 180), box(-180, -179.9)], origin=(-17, 179.9))
    whole = read(box(179.8, -179.9), origin=(-17, 179.9))
    assert covered(whole.land).area == pytest.approx(covered(cut.land).area, rel=1e-4)
    assert max(miss(cut), miss(whole)) <= SAG
    assert not cut.notes
    assert "taken the short way: quay" in whole.notes[0]


def test_a_mask_over_the_whole_earth_is_refused(read):
    with pytest.raises(InputError, match="goes around the whole Earth"):
        read(polygon([[-180, -90], [180, -90], [180, 90], [-180, 90]], BOX), origin=ORIGIN)


def test_a_line_along_a_whole_parallel_is_refused(read):
    with pytest.raises(InputError, match="goes around the whole Earth"):
        read(feature("LineString", [[-180, 60], [180, 60]]), origin=ORIGIN)


@pytest.mark.parametrize(
    ("east", "south", "north", "holes"),
    [(179.9, -85, 85, [BOX]), (179.9, -85, 85, []), (170, 40, 70, [BOX]), (100, -80, 80, [BOX])],
)
def test_a_mask_over_most_of_the_earth_is_refused(read, east, south, north, holes):
    outline = [[-east, south], [east, south], [east, north], [-east, north]]
    with pytest.raises(InputError, match="goes around the whole Earth"):
        read(polygon(outline, *holes), origin=ORIGIN)


@pytest.mark.parametrize(("west", "east"), [(179.85, 179.95), (179.85, -179.95), (-179.99, -179.9)])
def test_a_zone_on_the_180th_meridian_keeps_its_hole(read, west, east):
    outline = [[179.8, -17.1], [-179.8, -17.1], [-179.8, -16.9], [179.8, -16.9]]
    hole = [[west, -17.05], [east, -17.05], [east, -16.95], [west, -16.95]]
    land = covered(read(polygon(outline, hole), origin=(-17, west + 0.01)).land)
    assert not land.contains(shapely.Point(0, 0))
    assert land.contains(shapely.Point(0, 8000))


def test_the_added_vertices_count_toward_the_limit(read):
    def strip(south):
        return polygon([[9.7, south], [10.3, south], [10.3, south + 1e-3], [9.7, south + 1e-3]])

    zones = read([strip(60 + k / 500) for k in range(-160, 160)], origin=ORIGIN)
    assert zones.vertices <= 20_000
    assert "simplified toward more land" in zones.notes[0]
    assert covered(zones.land).contains(shapely.Point(0, 0.01))

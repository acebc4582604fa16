"""KML and QGroundControl's plans."""

import json
import zipfile

import numpy as np
import pytest
import shapely

from scbf_safety.errors import InputError
from scbf_safety.files.zones.reading import read_zones
from scbf_safety.settings.building import build_settings
from test.fleet.sea import BOAT

ORIGIN = (60, 10)
CORNER = [[0, 0], [558.0, 0], [0, 1114.1]]  # 0.01° east and north of it
POSITIONS = "\n10,60,0 10.01, 60,0\n\t10,60.01,0 10,60,0"
RING = f"<LinearRing><coordinates>{POSITIONS}</coordinates></LinearRing>"
POLYGON = f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>"
LATITUDE_FIRST = [[60, 10], [60, 10.01], [60.01, 10]]


def kml(*geometries):
    marks = "".join(f"<Placemark><name>Ærø & co</name>{each}</Placemark>" for each in geometries)
    head = '\n<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2">'
    return f"{head}<Document><Folder>{marks}</Folder></Document></kml>"


def plan(polygons=(), circles=()):
    return {"fileType": "Plan", "geoFence": {"polygons": polygons, "circles": circles}}


def circle(inclusion, radius, centre=ORIGIN):
    return {"inclusion": inclusion, "circle": {"center": centre, "radius": radius}}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "geometry",
    [
        POLYGON,
        POLYGON.upper(),
        RING,
        RING.replace("LinearRing", "LineString"),
        f"<gx:MultiGeometry>{POLYGON}</gx:MultiGeometry>",
    ],
)
def test_a_kml_zone_however_it_was_drawn_and_saved(read, geometry, encoding):
    pin = "<Point><coordinates>10,60</coordinates></Point>"
    zones = read(kml(geometry, pin), origin=ORIGIN, encoding=encoding)
    np.testing.assert_allclose(zones.land, [CORNER], atol=0.1)
    assert zones.notes == ["Left out of port.txt, as a point: Ærø & co."]


def test_a_placemark_without_a_geometry_is_named(read):
    zones = read(kml(POLYGON, "<description>To be surveyed</description>"), origin=ORIGIN)
    np.testing.assert_allclose(zones.land, [CORNER], atol=0.1)
    (note,) = zones.notes
    assert note.endswith("without a geometry: Ærø & co.")


@pytest.mark.parametrize("role", ["keep_in", "keep_out"])
@pytest.mark.parametrize(
    "content",
    [
        {"fileType": "Plan", "geoFence": {"polygon": LATITUDE_FIRST, "version": 1}},
        {"fileType": "GeoFence", "polygon": LATITUDE_FIRST, "version": 1},
    ],
    ids=["plan", "fence"],
)
def test_the_one_polygon_of_an_early_fence_is_to_stay_inside(read, content, role):
    zones = read(content, role, ORIGIN)
    np.testing.assert_allclose(zones.water, [CORNER], atol=0.1)
    assert not zones.land


def test_a_kmz_is_read_without_its_icons(tmp_path):
    with zipfile.ZipFile(tmp_path / "fence.kmz", "w") as archive:
        archive.writestr("files/pin.png", b"\x89PNG")
        archive.writestr("doc.kml", kml(POLYGON))
    zones = read_zones(tmp_path / "fence.kmz", "keep_in", ORIGIN)
    np.testing.assert_allclose(zones.water, [CORNER], atol=0.1)


@pytest.mark.parametrize("keys", [["keep_in"], ["keep_out"], ["keep_in", "keep_out"]])
def test_a_fence_keeps_its_own_sides_under_either_key(tmp_path, keys):
    fence = plan([{"inclusion": False, "polygon": LATITUDE_FIRST}], [circle(True, 2000)])
    (tmp_path / "a.plan").write_text(json.dumps(fence))
    parameters = {**BOAT, "geo_origin": ORIGIN, **dict.fromkeys(keys, "a.plan")}
    config = build_settings(parameters, tmp_path).filter
    np.testing.assert_allclose(config.keep_out, [CORNER], atol=0.1)
    np.testing.assert_allclose(np.hypot(*np.transpose(config.keep_in)), 2000)


def test_several_inclusion_zones_leave_their_overlap(tmp_path):
    fence = plan([{"inclusion": True, "polygon": LATITUDE_FIRST}], [circle(True, 100)])
    (tmp_path / "a.plan").write_text(json.dumps(fence))
    settings = build_settings({**BOAT, "geo_origin": ORIGIN, "keep_in": "a.plan"}, tmp_path)
    area = shapely.Polygon(settings.filter.keep_in).area
    assert area == pytest.approx(np.pi * 100**2 / 4, rel=0.01)
    assert "where all 2 zones to stay inside overlap" in settings.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (plan(), "plan without a fence"),
        (plan([{"polygon": LATITUDE_FIRST}]), "needs inclusion"),
        (plan(circles=[circle(False, None)]), "needs a radius"),
        (plan(circles=circle(False, 20)), "geoFence.circles must be a list"),
        (kml("<Polygon/>"), "Ærø & co in port.txt has no coordinates"),
        (kml(POLYGON)[:-9], "line 4: not KML"),
        (kml(POLYGON.replace("0 10", "0,10")), "needs rings"),
        ("<gpx></gpx>", "but not KML"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "declares XML entities"),
        ("<kml>" * 33, "limit of 32 levels"),
    ],
)
def test_a_fence_that_cannot_be_read_rightly_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, origin=ORIGIN)

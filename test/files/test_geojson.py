import json

import numpy as np
import pytest

from scbf_safety.errors import InputError
from scbf_safety.files.geojson import read_areas
from scbf_safety.files.projection import LocalPlane

BASIN = [[0, 0], [300, 0], [300, 200], [0, 200], [0, 0]]
ISLAND = [[10, 10], [20, 10], [20, 20], [10, 10]]
IN_DEGREES = [[10.0, 60.0, 5.0], [10.01, 60.0, 5.0], [10.0, 60.01, 5.0]]


@pytest.fixture
def read(tmp_path):
    def read_features(*geometries, plane=None):
        features = [
            {"type": "Feature", "properties": {"name": "quay"} if k == 0 else None, "geometry": g}
            for k, g in enumerate(geometries)
        ]
        path = tmp_path / "port.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return read_areas(path, plane)

    return read_features


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def test_polygons_come_with_their_names_and_holes(read):
    many = {"type": "MultiPolygon", "coordinates": [[ISLAND], [ISLAND]]}
    areas = read(polygon(BASIN, ISLAND), {"type": "Point", "coordinates": [1, 1]}, None, many)
    assert [area.name.split(" in ")[0] for area in areas] == ["quay", "polygon 2", "polygon 3"]
    assert areas[0].outline.tolist() == BASIN[:-1]
    assert areas[0].holes[0].tolist() == ISLAND[:-1]


def test_degrees_are_projected_longitude_first(read):
    (area,) = read(polygon(IN_DEGREES), plane=LocalPlane(60, 10))
    # At 60° north a degree of longitude is 55,800 m and one of latitude 111,412 m.
    np.testing.assert_allclose(area.outline, [[0, 0], [558.0, 0], [0, 1114.1]], atol=0.1)


@pytest.mark.parametrize(
    ("geometry", "origin", "cause"),
    [
        (polygon(IN_DEGREES), None, "is in degrees; set geo_origin"),
        (polygon(BASIN), (60, 10), "must be in WGS-84 degrees"),
        (polygon([[0, 0], [1, "x"], [2, 2]]), None, "quay in port.geojson needs rings"),
        (polygon(), None, "has no coordinates"),
        ({"type": "LineString", "coordinates": BASIN}, None, "quay is a line"),
        ({"type": "Point", "coordinates": [0, 0]}, None, "holds no Polygon"),
        ([1], None, "is not GeoJSON"),
    ],
)
def test_what_cannot_be_a_zone_is_refused(read, geometry, origin, cause):
    with pytest.raises(InputError, match=cause):
        read(geometry, plane=origin and LocalPlane(*origin))


def test_true_north_leans_toward_the_origins_meridian():
    heading = LocalPlane(60, 10).heading([60, 60], [10, 11], [90, 0])
    np.testing.assert_allclose(np.degrees(heading), [0, 90 + np.sin(np.radians(60))], atol=0.01)


def test_the_plane_is_whole_across_the_date_line():
    east, _ = LocalPlane(0, 179.99).to_plane(0, -179.99)
    assert east == pytest.approx(2226.4, abs=0.1)

import numpy as np
import pytest

from scbf_safety.errors import InputError
from scbf_safety.files.projection import LocalPlane, rough_offset


def test_true_north_leans_toward_the_origins_meridian():
    heading = LocalPlane(60, 10).heading([60, 60], [10, 11], [90, 0])
    np.testing.assert_allclose(np.degrees(heading), [0, 90 + np.sin(np.radians(60))], atol=0.01)


def test_the_plane_is_whole_across_the_date_line():
    east, _ = LocalPlane(0, 179.99).to_plane(0, -179.99)
    assert east == pytest.approx(2226.4, abs=0.1)


@pytest.mark.parametrize("origin", [(0, 179.9), (78, 15), (-34, -58)])
def test_the_rough_offset_is_within_a_hundredth(origin):
    plane = LocalPlane(*origin)
    for position in (30_000, -4e5j, 900 + 700j):
        assert rough_offset(origin, plane.to_degrees(position)) == pytest.approx(position, rel=0.01)


@pytest.mark.parametrize("origin", [(120, 30), (91, 181), (np.nan, 10)])
def test_an_origin_that_is_not_on_earth_is_refused(origin):
    with pytest.raises(InputError, match="is not on Earth"):
        LocalPlane(*origin)

"""ArduPilot's fences, as tables of mission items."""

import numpy as np
import pytest
import shapely

from scbf_safety.errors import InputError
from scbf_safety.settings.building import build_settings
from test.files.zones.test_fences import CORNER, LATITUDE_FIRST, ORIGIN, circle, plan
from test.fleet.sea import BOAT

BEYOND = [[latitude + 0.02, longitude] for latitude, longitude in LATITUDE_FIRST]
HOME, RETURN_POINT = (16, 0, *ORIGIN), (5000, 0, *ORIGIN)


def corners(command, positions, count=3):
    return [(command, count, *each) for each in positions]


def table(*items, frame=3):
    rows = (
        f"{k}\t0\t{frame}\t{command}\t{size:.8f}\t0\t0\t0\t{north:.8f}\t{east:.8f}\t{k}.0\t1\n"
        for k, (command, size, north, east) in enumerate(items)
    )
    return "QGC WPL 110\n" + "".join(rows)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "saved",
    [
        {},
        {"\n": "\r\n\r\n"},
        {"\t": "   "},
        {"\t": ","},
        {"\t": ", "},
        {".": ","},
        {"\t": ";", ".": ",", "110": "110;;;"},
        {"\t1\n": "\n"},
        {"QGC": "# the harbour\nQGC", "\t1\n": "\t1 # a corner\n# 5002\n"},
    ],
    ids=repr,
)
def test_a_fence_however_it_was_saved(read, saved, encoding):
    text = table(*corners(5001, LATITUDE_FIRST))
    for old, new in saved.items():
        text = text.replace(old, new)
    zones = read(text, "keep_in", ORIGIN, encoding)
    np.testing.assert_allclose(zones.water, [CORNER], atol=0.1)
    assert not zones.notes


@pytest.mark.parametrize("role", ["keep_in", "keep_out"])
def test_a_fence_gives_the_zones_of_the_same_plan(read, role):
    polygons = [(True, LATITUDE_FIRST), (False, LATITUDE_FIRST), (False, BEYOND)]
    circles = [(True, 2000), (False, 20), (False, 30)]
    items = [item for inside, ring in polygons for item in corners(5002 - inside, ring)]
    items += [(5004 - inside, radius, *ORIGIN) for inside, radius in circles]
    planned = plan(
        [{"inclusion": inside, "polygon": ring} for inside, ring in polygons],
        [circle(*each) for each in circles],
    )
    found, expected = (read(each, role, ORIGIN) for each in (table(*items), planned))
    assert (len(found.water), len(found.land), found.notes) == (2, 4, expected.notes)
    np.testing.assert_allclose(np.vstack(found.water), np.vstack(expected.water), atol=1e-3)
    np.testing.assert_allclose(np.vstack(found.land), np.vstack(expected.land), atol=1e-3)


def test_a_title_above_the_header_is_named_and_the_fence_is_read(read):
    zones = read("Harbour fence\n" + table(*corners(5001, LATITUDE_FIRST)), "keep_in", ORIGIN)
    np.testing.assert_allclose(zones.water, [CORNER], atol=0.1)
    assert zones.notes == ["Left out of port.txt, as text above the header: line 1."]


def test_every_other_row_is_named(tmp_path):
    items = HOME, RETURN_POINT, (5003, 100, *ORIGIN), (5100, 0, *ORIGIN), (178, 1, 0, 0)
    (tmp_path / "a.waypoints").write_text(table(*items))
    settings = build_settings({**BOAT, "geo_origin": ORIGIN, "keep_in": "a.waypoints"}, tmp_path)
    assert shapely.Polygon(settings.filter.keep_in).area == pytest.approx(31_400, rel=0.01)
    assert [note.partition(", as ")[2] for note in settings.notes] == [
        "the home position or a mission item: line 2, line 6.",
        "the fence's return point: line 3.",
        "a rally point: line 5.",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(HOME, HOME), "is a QGC WPL mission without a fence"),
        (table(RETURN_POINT), "without a fence"),
        (table(*corners(5001, BEYOND, 4)), "line 2: a polygon of 4 vertices.*ends after 3"),
        (table(*corners(5001, BEYOND, 4), *corners(5002, BEYOND, 4)), "ends after 3"),
        (table(*corners(5001, BEYOND * 2)[:4]), "line 5: .*ends after 1"),
        (table(*corners(5001, BEYOND, 0)), "line 2: .*number of vertices"),
        (table((5004, 0, *ORIGIN)), "circle 1 in port.txt needs a radius"),
        (table((5004, 9, 0, 0)), "line 2: .*must be a position"),
        (table((5004, 9, *ORIGIN), frame=1), "frame 1 is not latitude and longitude"),
        (table((5005, 50, 0, 0)), "around the vehicle's home"),
        (table(("CIRCLE", 9, *ORIGIN)), "command must be a number, not 'CIRCLE'"),
        (table(HOME, (5004, 9, *ORIGIN))[:-12], "line 3: .*12 columns, not 10"),
        (table(HOME).replace("110", "100"), "QGC WPL 100 is not read"),
    ],
    ids=lambda each: each[-30:],
)
def test_a_table_that_cannot_be_read_rightly_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, origin=ORIGIN)

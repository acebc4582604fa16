"""A file's zones as simple polygons in metres, with a note on all that was changed or left out."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from scbf_safety.errors import InputError
from scbf_safety.files.documents import MAX_JSON_CHARACTERS, parse_json
from scbf_safety.files.names import listed
from scbf_safety.files.text import read_text
from scbf_safety.files.zones import outlines
from scbf_safety.files.zones.drawing import Drawing, Points, Role, Shape, Zones
from scbf_safety.files.zones.geojson import read_geojson
from scbf_safety.files.zones.kml import read_kml
from scbf_safety.files.zones.placing import Placing
from scbf_safety.files.zones.plan import is_plan, read_plan
from scbf_safety.files.zones.simplifying import within_limit
from scbf_safety.files.zones.sorting import join_lines, single_out_water
from scbf_safety.files.zones.wpl import is_wpl, read_wpl
from scbf_safety.model.zones import MAX_VERTICES

MAX_CROSSINGS = 1_000  # of a ring with itself; more is a scribble, or vertices out of order
_SAMPLED_EDGES = 5_000  # of a scribble, which cross each other far more often than that


def read_zones(path: Path, role: Role, geo_origin: tuple[float, float] | None) -> Zones:
    """Read a file's zones. `role` applies to the shapes that the file itself gives no role."""
    drawing = _drawing_in(path)
    join_lines(drawing, role)
    if role == "keep_in":
        single_out_water(drawing)
    if not drawing.shapes:
        raise InputError(" ".join([f"{path} holds no polygon.", *drawing.omissions()]).rstrip("."))
    placing = Placing(drawing, geo_origin)
    zones, repairs = Zones(notes=drawing.omissions()), list[str]()
    for shape in drawing.shapes:
        is_land = (shape.role or role) == "keep_out"
        area, holes = _filled(shape, is_land, placing, repairs)
        if is_land:
            zones.land += outlines.without_holes(outlines.minus(area, holes))
        else:
            _add_water(zones, area, drawing.place_of(shape.name))
            zones.land += (piece for hole in holes for piece in outlines.without_holes(hole))
    zones.notes += _changes(drawing, role, repairs, placing)
    zones = within_limit(zones, f"The zones in {path.name}")
    polygons = [shapely.Polygon(each) for each in (*zones.water, *zones.land)]
    nearest = min(shapely.distance(polygons, shapely.Point(0, 0)), default=0.0)
    zones.notes += placing.warning_if_far(nearest)
    return zones


def _drawing_in(path: Path) -> Drawing:
    drawing, text = Drawing(path), read_text(path, MAX_JSON_CHARACTERS)
    if text.lstrip().startswith("<"):
        read_kml(drawing, text)
    elif is_wpl(text):
        read_wpl(drawing, text)
    elif is_plan(document := parse_json(path, text, sequence=True)):
        read_plan(drawing, document)
    else:
        read_geojson(drawing, document)
    return drawing


def _filled(
    shape: Shape, is_land: bool, placing: Placing, repairs: list[str]
) -> tuple[Any, list[Any]]:
    """The areas within a shape's outline and within its holes."""
    outline, *holes = placing.rings_of(shape)
    if shape.kind == "circle":
        return shapely.Polygon(outlines.circle(outline[0], shape.radius, is_land)), []
    if shape.kind == "line":
        return outlines.wall(shapely.LineString(outline)), []

    def refuse_scribble(ring: Points, where: str, every: int = 1) -> None:
        if outlines.crosses_more_than(ring, MAX_CROSSINGS, every):
            raise InputError(
                f"{where} crosses itself more than the limit of {MAX_CROSSINGS:,} times"
            )

    def within(ring: Points, with_land: bool) -> Any:
        if len(ring) > MAX_VERTICES:  # GEOS takes a minute to find a flaw in a scribble so large
            refuse_scribble(ring, shape.name, len(ring) // _SAMPLED_EDGES)
        if (place := outlines.flaw(ring)) is None:
            return shapely.Polygon(ring)
        where = f"{shape.name} (near {placing.words(*place)})"
        refuse_scribble(ring, where)
        repairs.append(where)
        return outlines.repaired(ring, with_land)

    return within(outline, is_land), [within(hole, not is_land) for hole in holes]


def _changes(drawing: Drawing, role: Role, repairs: list[str], placing: Placing) -> list[str]:
    """A sentence for each way in which the zones differ from what the user may expect."""
    lines = [shape.name for shape in drawing.shapes if shape.kind == "line"]
    others = [shape.name for shape in drawing.shapes if shape.role not in (None, role)]
    side = "stay inside" if role == "keep_out" else "keep out of"
    changes = {
        "outlines that touch or cross themselves were repaired toward more land": repairs,
        f"open lines became walls {outlines.WALL:g} m wide, with water on both sides": lines,
        "edges that span over 180° of longitude were taken the short way": placing.wrapped,
        f"the fence's zones to {side} apply too": others,
    }
    name = drawing.path.name
    return [f"In {name}, {what}: {listed(which)}." for what, which in changes.items() if which]


def _add_water(zones: Zones, area: Any, name: str) -> None:
    pieces = outlines.polygons_of(area)
    if not pieces:
        raise InputError(f"{name} has no area")
    water = pieces[np.argmax(shapely.area(pieces))]
    if len(pieces) > 1:
        zones.notes.append(f"Only the largest of the {len(pieces)} parts of {name} is water.")
    zones.water.append(outlines.vertices_of(water.exterior))
    zones.land += map(outlines.vertices_of, water.interiors)

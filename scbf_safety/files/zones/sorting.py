"""Which of a file's shapes enclose an area, and which of those is the water."""

from dataclasses import replace

import shapely

from scbf_safety.errors import InputError
from scbf_safety.files.names import listed
from scbf_safety.files.zones.drawing import Drawing, Role


def join_lines(drawing: Drawing, role: Role) -> None:
    """Join a drawing's lines, and make closed ones polygons, as for OpenStreetMap's coastlines."""
    shapes, pieces = [], []
    for shape in drawing.shapes:
        points = shape.rings[0]
        if shape.kind != "line":
            shapes.append(shape)
        elif (points[0] == points[-1]).all():
            shapes.append(replace(shape, kind="polygon", rings=[points[:-1]]))
        else:
            pieces.append(shape)
    by_end = {tuple(each.rings[0][end]): each for end in (-1, 0) for each in pieces}
    joined = shapely.line_merge(shapely.MultiLineString([each.rings[0] for each in pieces]))
    for line in shapely.get_parts(joined):
        points = shapely.get_coordinates(line)
        first = by_end[tuple(points[0])]
        if line.is_closed:
            shapes.append(replace(first, kind="polygon", rings=[points[:-1]]))
        elif role == "keep_out":
            shapes.append(replace(first, rings=[points]))
        else:  # beside a fence, it is most often the route
            drawing.leave_out(first.name, "an open line, which encloses nothing")
    drawing.shapes = shapes


def single_out_water(drawing: Drawing) -> None:
    """Keep the one shape that is `keep_in`. Raises if there are several, unless in a fence."""
    polygons = [shape for shape in drawing.shapes if shape.kind == "polygon"]
    if any(shape.role for shape in drawing.shapes):
        return
    if len(candidates := polygons or drawing.shapes) > 1:
        raise InputError(
            f"keep_in must be one polygon, but {drawing.path} holds {len(candidates)}: "
            + listed(shape.name for shape in candidates)
        )
    for shape in drawing.shapes:
        if shape not in candidates:
            drawing.leave_out(shape.name, "a circle beside the polygon to stay inside")
    drawing.shapes = candidates

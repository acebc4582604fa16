"""The fence in a `QGC WPL 110` table of mission items, as Mission Planner and MAVProxy save it."""

import math
import re
from collections.abc import Iterator
from io import StringIO
from typing import NamedTuple

from scbf_safety.errors import InputError
from scbf_safety.files.names import number
from scbf_safety.files.zones.drawing import Drawing
from scbf_safety.files.zones.fence import Fence

_HEADER = re.compile(r'^[ \t"]*QGC[ \t,;"]+WPL[ \t,;"]+(\w+)', re.I | re.M)
_BY_COMMAS = re.compile(r"\d+\s*,")
_VERSIONS = ("110", "120")  # they have the same columns, which version 100 has not
_COLUMNS = 12  # the last, autocontinue, says nothing of a fence and may be missing
# MAVLink's MAV_CMD_NAV_FENCE_*, each with whether the vehicle must stay inside.
_VERTEX, _CIRCLE = {5001: True, 5002: False}, {5003: True, 5004: False}
_HOME_CIRCLE = 5005
_NO_ZONES = {5000: "the fence's return point", 5100: "a rally point"}
_GLOBAL_FRAMES = (0, 3, 5, 6, 10, 11)  # MAV_FRAME_GLOBAL*, which differ only in the altitude


class _Item(NamedTuple):
    """`size` is the first parameter: a polygon's number of vertices, or a circle's radius."""

    line: int
    frame: float
    command: int
    size: float
    position: list[float]


def is_wpl(text: str) -> bool:
    """Whether a line begins as the table's header does. The file's suffix can be anything."""
    return not text.lstrip().startswith(("{", "[")) and _HEADER.search(text) is not None


def read_wpl(drawing: Drawing, text: str) -> None:
    """Add the fence, and leave out the other items."""
    fence, items = Fence(drawing), _items(drawing, text)
    for item in items:
        if item.command in _VERTEX:
            fence.polygon(_corners(drawing, item, items), _VERTEX[item.command])
        elif item.command in _CIRCLE:
            fence.circle(_position(drawing, item), item.size, _CIRCLE[item.command])
        elif item.command == _HOME_CIRCLE:  # to leave it out would open the water beyond it
            cause = "this circle lies around the vehicle's home, which is set on arming"
            raise _error(drawing, item.line, f"{cause}; give it a centre, with command 5003")
        else:
            reason = _NO_ZONES.get(item.command, "the home position or a mission item")
            drawing.leave_out(f"line {item.line}", reason)
    fence.check_not_empty("a QGC WPL mission")


def _corners(drawing: Drawing, first: _Item, items: Iterator[_Item]) -> list[list[float]]:
    """Read one polygon's vertices. Each item repeats their count, which marks the polygon's end."""
    if not (first.size >= 3 and first.size.is_integer()):
        cause = "the fifth column must be the polygon's number of vertices, 3 or more"
        raise _error(drawing, first.line, cause)
    corners = [_position(drawing, first)]
    for item in items:
        if (item.command, item.size) != (first.command, first.size):
            break
        corners.append(_position(drawing, item))
        if len(corners) == first.size:
            return corners
    cause = f"a polygon of {first.size:g} vertices begins here, but ends after {len(corners)}"
    raise _error(drawing, first.line, cause)


def _position(drawing: Drawing, item: _Item) -> list[float]:
    if item.frame not in _GLOBAL_FRAMES:
        raise _error(drawing, item.line, f"frame {item.frame:g} is not latitude and longitude")
    # Zeros are what a ground station leaves in a row that was never placed on the map.
    if math.isnan(sum(item.position)) or not any(item.position):
        raise _error(drawing, item.line, "the ninth and tenth columns must be a position")
    return item.position


def _items(drawing: Drawing, text: str) -> Iterator[_Item]:
    begun = False
    for line, written in enumerate(StringIO(text), 1):
        row = written.partition("#")[0].replace('"', "").strip(" \t\n,;\ufeff")
        if header := _HEADER.match(row):  # tables that were joined have several
            if header[1] not in _VERSIONS:
                raise _error(drawing, line, f"QGC WPL {header[1]:.20} is not read; save it as 110")
            begun = True
        elif row and not begun:
            drawing.leave_out(f"line {line}", "text above the header")
        elif row:
            yield _item(drawing, line, row)


def _item(drawing: Drawing, line: int, row: str) -> _Item:
    """Commas part the columns if one follows the sequence number, and are otherwise decimal."""
    cells = row.replace("," if _BY_COMMAS.match(row) else ";", " ").split()
    if len(cells) not in (_COLUMNS - 1, _COLUMNS):
        raise _error(drawing, line, f"a mission item has {_COLUMNS} columns, not {len(cells)}")
    _, _, frame, command, size, _, _, _, *position = map(number, cells[:10])
    if not command.is_integer():
        raise _error(drawing, line, f"the command must be a number, not {cells[3]!r:.40}")
    return _Item(line, frame, int(command), size, position)


def _error(drawing: Drawing, line: int, cause: str) -> InputError:
    return InputError(f"{drawing.path}, line {line}: {cause}")

"""Code shared by the fence formats: latitude comes first, and each shape includes or excludes."""

from collections import Counter
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.zones.drawing import Drawing, Role


class Fence:
    """Numbers the polygons and circles of a fence as it adds them to a drawing."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing, self._counts = drawing, Counter[str]()
        drawing.in_degrees = True

    def polygon(self, corners: Any, inclusion: Any) -> None:
        """Add a polygon to stay inside, or out of."""
        name, role = self._next("polygon", inclusion)
        ring = list(map(_turned, corners)) if isinstance(corners, list) else None
        self._drawing.polygon(name, [ring], role)

    def circle(self, centre: Any, radius: float, inclusion: Any) -> None:
        """Add a circle to stay inside, or out of."""
        name, role = self._next("circle", inclusion)
        self._drawing.circle(name, _turned(centre), radius, role)

    def check_not_empty(self, kind_of_file: str) -> None:
        """Raise if there was no fence. A mission has the same format, and is easily confused."""
        if not self._counts:
            raise InputError(f"{self._drawing.path} is {kind_of_file} without a fence")

    def _next(self, kind: str, inclusion: Any) -> tuple[str, Role]:
        self._counts[kind] += 1
        name = f"{kind} {self._counts[kind]}"
        if inclusion not in (True, False):
            raise InputError(f"{self._drawing.place_of(name)} needs inclusion: true or false")
        return name, "keep_in" if inclusion else "keep_out"


def _turned(position: Any) -> Any:
    return position[1::-1] if isinstance(position, list) else None

"""One position from a receiver."""

import math
from typing import NamedTuple

from scbf_safety.files.projection import on_earth
from scbf_safety.model.diagnostics import Level, UnusableError


class Fix(NamedTuple):
    """A sensor_msgs/NavSatFix. Errors are one standard deviation, m, and zero if unknown."""

    stamp: float
    frame: str
    latitude: float
    longitude: float
    altitude: float = math.nan
    error: float = 0.0
    fixed: bool = True
    altitude_error: float = 0.0

    def check(self) -> None:
        """Raise `UnusableError` unless this is a valid position.

        Receivers without a fix send their last position, or zeros.
        """
        place = self.latitude, self.longitude
        if not self.fixed or place == (0, 0):
            raise UnusableError("no fix", "the receiver has no fix", Level.ERROR)
        if not on_earth(*place):
            raise UnusableError("not finite", "its latitude and longitude are not on Earth")

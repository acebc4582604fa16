"""The plane into which all of a fleet's fixes are projected."""

from scbf_safety.files.projection import LocalPlane
from scbf_safety.settings.config import Settings


class GeoOrigin:
    """`origin` is the latitude and longitude of x = 0, y = 0: `geo_origin`, or the first fix."""

    def __init__(self, settings: Settings) -> None:
        self.origin = settings.fleet.geo_origin
        # Made now in any case, so that the first fix does not wait for the library to load.
        self._plane = LocalPlane(*self.origin or (0, 0)) if settings.sensors.fix_topic else None

    def place(self, latitude: float, longitude: float) -> tuple[complex, complex]:
        """The projected position, and the rotation from true directions into the plane.

        The first call sets the origin if there is none.
        """
        if self.origin is None or self._plane is None:
            self.origin = self.origin or (latitude, longitude)
            self._plane = LocalPlane(*self.origin)
        return self._plane.place(latitude, longitude)

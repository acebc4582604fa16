"""One frame for all positions. Without tf, a frame's name is all that tells two apart."""

from scbf_safety.model.diagnostics import Level, UnusableError


class CommonFrame:
    """The configured frame; otherwise the first vehicle's, and until then the first track's."""

    def __init__(self, configured: str) -> None:
        self.name = configured.lstrip("/")
        self._settled = bool(self.name)

    def admit_vehicle(self, vehicle: str, frame: str) -> bool:
        """Check a vehicle's frame. True if it replaces the one that the tracks so far are in."""
        if self._settled:
            if frame != self.name:
                self._check(frame, f"set overrides.{vehicle}.origin or publish in {self.name}")
            return False
        if not (frame := frame.lstrip("/")):
            return False
        replaces = self.name not in ("", frame)
        self.name, self._settled = frame, True
        return replaces

    def admit_track(self, frame: str) -> None:
        """Check the frame of a track or a plan."""
        if frame != self.name:
            self.name = self.name or frame.lstrip("/")
            self._check(frame, f"publish in {self.name}")

    def _check(self, frame: str, remedy: str) -> None:
        # ROS 1 wrote frames with a leading slash. An empty name claims no frame at all.
        if frame.lstrip("/") not in ("", self.name):
            cause = f"it is in frame {frame}, but the fleet is in frame {self.name}; {remedy}"
            raise UnusableError("frame", cause, Level.ERROR)

"""The messages of GNSS receivers and lidars, as odometry and tracks."""

import math
from collections.abc import Iterator
from typing import Any

from scbf_safety.inputs.gnss.chart import Chart
from scbf_safety.inputs.gnss.navigator import Fix, Navigator
from scbf_safety.inputs.lidar.lidar import Lidar
from scbf_safety.inputs.lidar.returns import Returns
from scbf_safety.inputs.sensor_messages import Source, sources_of
from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level, UnusableError
from scbf_safety.sensors.placing import Placing
from scbf_safety.settings.config import Settings
from scbf_safety.world.stamps import Stamps

STARTING = 3.0  # s that a sensor gets beyond `source_timeout`, to be discovered
_FAR = 500e3  # m from `geo_origin`, where lengths are a thousandth too long
_FASTEST_SWEEPS = 0.04  # s between those that are used: more tell nothing new
_WITHOUT = {
    "heading_topic": (Level.WARN, "the course over ground stands in for the heading"),
    "velocity_topic": (Level.WARN, "the velocity is estimated from the fixes"),
    "lidar_topics": (Level.ERROR, "what it saw coasts, and new obstacles go unseen"),
}


class Sensing:
    """Every vehicle's receivers and lidars."""

    def __init__(
        self, settings: Settings, placing: Placing, incidents: Incidents, chart: Chart
    ) -> None:
        self._settings, self._placing, self._incidents = settings, placing, incidents
        self._stamps = Stamps(settings, incidents)
        self._chart = chart
        sources = list(sources_of(settings))
        fixed = [each.vehicle for each in sources if each.parameter == "fix_topic"]
        self._navigators = {name: Navigator(name, settings) for name in fixed}
        lidars = [each for each in sources if each.parameter == "lidar_topics"]
        self._lidars = {
            each: Lidar(f"lidar{number}", each.vehicle, settings)
            for number, each in enumerate(lidars, 1)
        }
        self._watched = [each for each in sources if each.parameter in _WITHOUT]
        self._heard: dict[Source, tuple[float, float]] = {}  # the stamp and its time
        self._started = math.nan

    def reconfigure(self, settings: Settings) -> None:
        """Take new margins and timeouts."""
        self._settings = settings
        self._stamps.reconfigure(settings)
        for navigator in self._navigators.values():
            navigator.settings = settings
        for lidar in self._lidars.values():
            lidar.settings = settings

    def take(self, source: Source, topic: str, now: float, value: Any) -> bool:
        """Take what `messages.READERS` gives, or raise `UnusableError`. False if it is too soon."""
        stamp, before = now if value.stamp is None else value.stamp, self._heard.get(source)
        if isinstance(value, Fix):
            value.check()
        time = self._stamps.time_of(topic, now, stamp, before)
        if isinstance(value, Fix):
            self._fix(source.vehicle, topic, now, time, value)
        elif isinstance(value, Returns):
            if before and time - before[1] < _FASTEST_SWEEPS:
                return False
            self._sweep(source, now, time, value)
        elif source.parameter == "heading_topic":
            self._navigators[source.vehicle].heading(time, value.values)
        else:
            self._navigators[source.vehicle].velocity(time, value.values)
        self._heard[source] = stamp, time
        return True

    def silences(self, now: float) -> Iterator[tuple[Source, Diagnostic]]:
        """Each sensor with no usable news, and what follows. The fleet reports a missing fix."""
        if math.isnan(self._started):
            self._started = now
        for source in self._watched:
            _, time = self._heard.get(source, (0.0, self._started + STARTING))
            if now - time > self._settings.source_timeout:
                level, outcome = _WITHOUT[source.parameter]
                since = f"for {now - time:.1f} s" if source in self._heard else "yet"
                yield source, Diagnostic(level, "silent", f"nothing usable {since}; {outcome}")

    def _fix(self, vehicle: str, topic: str, now: float, time: float, fix: Fix) -> None:
        common = self._placing.frames.common
        if report := self._navigators[vehicle].odometry(time, fix, self._chart, common):
            if (distance := math.hypot(*report.pose[:2])) > _FAR:
                message = (
                    f"{vehicle} is {distance / 1e3:,.0f} km from geo_origin, which distorts "
                    "distances; give the latitude first"
                )
                self._incidents.note(now, Level.WARN, f"{topic}: far", message)
            self._placing.odometry(vehicle, topic, now, report, fix.frame)

    def _sweep(self, source: Source, now: float, time: float, returns: Returns) -> None:
        placing, lidar, timeout = self._placing, self._lidars[source], self._settings.source_timeout
        carrier, frames = placing.carriers[source.vehicle], placing.frames
        vehicle = carrier.at(time, timeout)
        sensor = frames.of_sensor(carrier, vehicle[0], returns.frame.lstrip("/"), returns.stamp)
        into_own, hulls = frames.of_odometry(carrier, returns.stamp).inverse(), []
        for other in placing.carriers.values():
            try:
                if other is not carrier:
                    pose = frames.of_odometry(other, returns.stamp) @ other.at(time, timeout)[0]
                    hulls.append(((into_own @ pose).position, lidar.hull_radius(other.id)))
            except UnusableError:  # it is lost, so the lidar's view of it is all the more needed
                continue
        tracks, ended = lidar.tracks(time, returns, sensor, vehicle, hulls)
        placing.carried_tracks(now, returns.stamp, carrier, tracks, ended)

"""Handles the two obstacle feeds: arrays of tracks, and one odometry message for each obstacle."""

import math
from collections.abc import Iterable, Iterator, Mapping

from scbf_safety.inputs.frames import Frames
from scbf_safety.inputs.ned import enu_odometry
from scbf_safety.inputs.sources import STARTING, Source, Sources
from scbf_safety.inputs.tf.moving import moved_odometry, moved_track
from scbf_safety.model.checks import check_odometry
from scbf_safety.model.diagnostics import Diagnostic, Level, UnusableError
from scbf_safety.model.reports import Odometry, Track
from scbf_safety.model.transform import IDENTITY
from scbf_safety.names import OBSTACLE_ODOM_TOPIC, TRACKS_TOPIC
from scbf_safety.world.heights import climb_of
from scbf_safety.world.ledger import Batch
from scbf_safety.world.motion import motion_of
from scbf_safety.world.picture import Picture
from scbf_safety.world.tracking.source_track import Anchor


class ObstacleInput:
    """Passes obstacle reports to the picture.

    A feed counts as alive while messages arrive, whatever their stamps, since valid reports may be
    minutes old.
    """

    def __init__(
        self, picture: Picture, sources: Sources, frames: Frames, heard: Mapping[str, float]
    ) -> None:
        """`heard` is `last_heard` from before a recovery. `warming_up` waits for those feeds."""
        self._picture, self._frames = picture, frames
        self._tracks, self._odometry = map(sources.named, (TRACKS_TOPIC, OBSTACLE_ODOM_TOPIC))
        self._awaited = {each for each in (self._tracks, self._odometry) if each.topic in heard}
        for feed in self._awaited:
            feed.time = min(heard[feed.topic], picture.started)  # the clock may have jumped back
        self._ned = picture.settings.sensors.axes == "ned"
        self._world_twist = picture.settings.fleet.twist_frame == "world"

    def tracks(self, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Process an array of tracks. Each is transformed at its own stamp."""
        source, tracks = self._tracks, list(tracks)
        source.heard(now, now)
        stamps = {track.stamp for track in tracks}
        times, places, refusals = {}, {}, {}
        anchor: Anchor = ""
        for stamp in sorted(stamps, reverse=True):  # so the newest correction applies to all
            try:
                times[stamp] = time = source.time_of(now, stamp, in_order=False)
                places[stamp], anchor = self._frames.of(frame, stamp, time)
            except UnusableError as error:
                refusals[stamp] = error
        if refusals:
            for track in (each for each in tracks if each.stamp in refusals):
                source.drop(now, refusals[track.stamp])
                self._picture.tracks.refuse(now, track, refusals[track.stamp])
            tracks = [track for track in tracks if track.stamp in places]
        else:
            self._awaited.discard(source)
        if any(place is not IDENTITY for place in places.values()):
            tracks = [moved_track(track, places[track.stamp]) for track in tracks]
        self._picture.add_tracks(source.topic, Batch(now, tracks, times, anchor))

    def lost(self, ids: Iterable[str]) -> None:
        """End the tracks that their sensor reports as lost."""
        self._picture.end_tracks(self._tracks.topic, list(ids))

    def odometry(self, name: str, now: float, report: Odometry) -> None:
        """Process one obstacle's odometry. A twist or a height of zero counts as unknown."""
        source, (x, y, z, *orientation) = self._odometry, report.pose
        twist = (0.0,) * 6 if any(value != value for value in report.twist) else report.twist
        report = report._replace(pose=(x, y, z or math.nan, *orientation), twist=twist)
        if self._ned:
            report = enu_odometry(report, self._world_twist)
        try:
            check_odometry(report)
            source.heard(now, now)
            time = source.time_of(now, report.stamp, in_order=False)
            place, anchor = self._frames.of(report.frame, report.stamp, time)
        except UnusableError as error:
            source.drop(now, error)
            return
        self._awaited.discard(source)
        if place is not IDENTITY:
            report = moved_odometry(report, place, self._world_twist)
        position, velocity, _, _ = motion_of(report, not self._world_twist)
        track = Track(
            name,
            report.stamp,
            position,
            velocity or None,
            position_error=report.position_error,
            height=report.pose[2],
            climb=climb_of(report, not self._world_twist),
        )
        self._picture.add_tracks(source.topic, Batch(now, [track], {report.stamp: time}, anchor))

    @property
    def last_heard(self) -> dict[str, float]:
        """The time of the last message, by topic, for the feeds that have sent any."""
        return {x.topic: x.time for x in (self._tracks, self._odometry) if x.time > -math.inf}

    @property
    def _feeds(self) -> list[Source]:
        """The feeds to monitor: those that have sent a message, and one that the settings imply."""
        settings, both = self._picture.settings, (self._tracks, self._odometry)
        feeds = [each for each in both if each.time > -math.inf]
        is_expected = settings.sensors.nmea_sources or (settings.fleet.feed_timeout and not feeds)
        return [self._tracks, *feeds] if is_expected and self._tracks not in feeds else feeds

    def warming_up(self, now: float) -> Iterator[str]:
        """The topics that a recovery still waits for: no usable message yet, and not timed out."""
        settings = self._picture.settings
        patience = settings.fleet.feed_timeout or settings.source_timeout + STARTING
        started = self._picture.started
        return (each.topic for each in self._awaited if now - min(each.time, started) <= patience)

    def silences(self, now: float) -> Iterator[Diagnostic]:
        """A diagnostic for each feed that has stopped, or is expected and has never started."""
        settings, fleet = self._picture.settings, self._picture.settings.fleet
        start = self._picture.started + (0.0 if fleet.feed_timeout else STARTING)
        for feed in self._feeds:
            is_heard = feed.time > -math.inf
            silent = now - (feed.time if is_heard else start)
            if silent > (fleet.feed_timeout or settings.source_timeout):
                message = f"the feed has been silent for {silent:.0f} s; new obstacles go unseen"
                if feed is self._tracks and settings.sensors.nmea_sources:
                    message += "; the nmea node is not running, or receives nothing"
                level = Level.WARN if is_heard and silent <= fleet.track_timeout else Level.ERROR
                yield Diagnostic(level, f"{feed.topic}: silent", f"{feed.topic}: {message}")

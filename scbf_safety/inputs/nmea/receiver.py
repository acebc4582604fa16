"""Sentences in, tracks out: all that the NMEA node knows, without sockets or ROS."""

import cmath
from collections import defaultdict, deque

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.ais import SENTENCE, Assembler, Whole
from scbf_safety.inputs.nmea.radar import OwnShip, Radar
from scbf_safety.inputs.nmea.report import velocity_of
from scbf_safety.inputs.nmea.vessels import Vessel, Vessels
from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings

MAX_RANGE = 100e3  # m from our own ship: past the horizon of radio and radar, and of no concern
REPEAT = 5.0  # s in which every vessel is told again, for a filter that has just started
_MOST_PER_BATCH = 100  # tracks, so that a burst does not hold up a step of the filter
_LAST_USE = 0.9  # of `track_timeout`: an older report might be past it on arrival


class Receiver:
    """`ship` is our own as the filter sees it. The streams' own sentences come before it."""

    def __init__(self, settings: Settings) -> None:
        self.ship = OwnShip()
        self.vessels = Vessels()
        self._settings = settings
        self._in_stream = OwnShip()
        self._assemblers: dict[int, Assembler] = defaultdict(Assembler)
        self._radars: dict[int, Radar] = {}
        self._news: dict[str, None] = {}
        self._targets: dict[int, dict[str, Track]] = defaultdict(dict)
        self._lost: deque[str] = deque(maxlen=MAX_OBSTACLES)
        self._round: deque[str] = deque()
        self._repeats = self._repeat_rate = 0.0
        self._origin: tuple[float, float] | None = None
        self._plane: LocalPlane | None = None
        self.set_origin(settings.fleet.geo_origin)

    def set_origin(self, origin: tuple[float, float] | None) -> None:
        """Project about this latitude and longitude. With None, vessels are only remembered."""
        if origin != self._origin:
            self._origin, self._plane = origin, origin and LocalPlane(*origin)
            self.ship, self._in_stream = OwnShip(), OwnShip()
            self._news = dict.fromkeys(self.vessels.heard)
            self._targets.clear()

    def hear(self, source: int, now: float, sentence: str) -> None:
        """Take a sentence whose checksum holds, or raise `UnusableError`."""
        fields = sentence[1:-3].split(",")
        if fields[0][2:] in ("VDM", "VDO"):
            if (match := SENTENCE.fullmatch(sentence)) is None:
                raise UnusableError("garbage", "an AIS sentence is malformed")
            for whole in self._assemblers[source].add(match, None):
                if isinstance(whole, Whole) and (news := self.vessels.hear(whole, now)):
                    self._note(now, *news)
        elif self._plane is None or fields[0].startswith("P"):  # a maker's own, such as $PGRMC
            return
        elif fields[0][2:] in ("TTM", "TLL"):
            radar = self._radars.setdefault(source, Radar(f"radar{source + 1}"))
            if track := radar.hear(now, fields, self._plane, [self._in_stream, self.ship]):
                self._targets[source][track.id] = track
            while radar.lost:
                self._targets[source].pop(name := radar.lost.pop(), None)
                self._lost.append(name)
        else:
            self._in_stream.hear(now, fields, self._plane)

    def batches(self, now: float, elapsed: float) -> list[list[Track]]:
        """What to publish, one list for each sensor."""
        if self._plane is None:
            self._news.clear()
            return []
        self._repeat(elapsed)
        oldest, ais = now - _LAST_USE * self._settings.fleet.track_timeout, []
        for name in list(self._news)[:_MOST_PER_BATCH]:
            del self._news[name]
            vessel = self.vessels.heard.get(name)
            if vessel and vessel.report and oldest <= vessel.report.time <= now:
                ais.append(vessel.track(self._plane, self._settings))
        found = [ais, *(list(targets.values()) for targets in self._targets.values())]
        self._targets.clear()
        return [near for tracks in found if (near := list(filter(self._is_near, tracks)))]

    def lost(self) -> list[str]:
        """The ids of the targets that a radar has given up since the last call."""
        ids = list(self._lost)
        self._lost.clear()
        return ids

    def _note(self, now: float, vessel: Vessel, is_own: bool) -> None:
        assert vessel.report is not None
        name, _, latitude, longitude, speed, course = vessel.report[:6]
        if not is_own:
            self._news[name] = None
            if len(self._news) > 2 * len(self.vessels.heard):
                self._news = {each: None for each in self._news if each in self.vessels.heard}
        elif self._plane:
            self._in_stream.locate(
                now, (latitude, longitude), self._plane, velocity_of(speed, course)
            )
            self._in_stream.orient(now, vessel.heading, self._plane)

    def _repeat(self, elapsed: float) -> None:
        if not self._round:
            self._round.extend(self.vessels.heard)
            self._repeat_rate = len(self._round) / REPEAT
        self._repeats = min(self._repeats + self._repeat_rate * elapsed, _MOST_PER_BATCH / 2)
        while self._round and self._repeats >= 1 and len(self._news) < _MOST_PER_BATCH:
            self._news[self._round.popleft()] = None
            self._repeats -= 1

    def _is_near(self, track: Track) -> bool:
        own = max(self._in_stream, self.ship, key=lambda ship: ship.located)
        return cmath.isfinite(track.position) and abs(track.position - own.position) <= MAX_RANGE

"""Turns NMEA sentences into tracks. This is the `nmea` node's logic, without sockets or ROS."""

from collections import defaultdict, deque
from typing import Any

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.ais import Assembler, decode, report_of
from scbf_safety.inputs.nmea.own_ship import OwnShip
from scbf_safety.inputs.nmea.radar import UNNAMED, Radar
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.inputs.nmea.sentence import AIS, OWN_SHIP, RADAR, Sentence, parse
from scbf_safety.inputs.nmea.tally import Tally
from scbf_safety.inputs.nmea.vessels import Vessels, heading_of
from scbf_safety.inputs.nmea.whereabouts import MAX_RANGE, Whereabouts
from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings

REPEAT = 5.0  # s in which every vessel is published again, for a filter that has just started
_SENSORS = ("AI", "AB", "RA")  # the talkers of AIS stations and radars
_TARGET_NAME = {"TTM": 10, "TLL": 5}  # the field that holds it
_LAST_USE = 0.9  # share of `track_timeout` after which a report is too old to publish


class Receiver:
    """Collects the targets of all sources.

    Every sentence is either used, counted as discarded in its source's tally, or rejected with an
    error.
    """

    def __init__(self, settings: Settings, tallies: dict[int, Tally] | None = None) -> None:
        self.tallies = defaultdict(Tally, tallies or {})
        self.vessels = Vessels(REPEAT)
        self.own = Whereabouts(settings.filter.separation, settings.fleet)
        self._settings = settings
        self._assemblers: dict[int, Assembler] = defaultdict(Assembler)
        self._radars: dict[int, Radar] = {}
        self._targets: dict[int, dict[str, Track]] = defaultdict(dict)
        self._target_names: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._lost: deque[str] = deque(maxlen=MAX_OBSTACLES)
        self._origin: tuple[float, float] | None = None
        self._plane: LocalPlane | None = None
        self.set_origin(settings.fleet.geo_origin)

    @property
    def ship(self) -> OwnShip:
        """Our own ship, as the filter reports it."""
        return self.own.ship

    @ship.setter
    def ship(self, ship: OwnShip) -> None:
        self.own.ship = ship

    def set_origin(self, origin: tuple[float, float] | None) -> None:
        """Set the projection's latitude and longitude.

        With None, vessels are stored but not published.
        """
        if origin != self._origin:
            self._origin, self._plane = origin, origin and LocalPlane(*origin)
            self.own.forget_positions()
            self.vessels.tell_all()
            self._targets.clear()

    def hear(self, source: int, now: float, text: str) -> None:
        """Process a sentence with a valid checksum. Raises `UnusableError` if it is unusable."""
        sentence, tally = parse(text), self.tallies[source]
        if sentence.kind in AIS:
            for item in self._assemblers[source].add(sentence, None):
                message = item if isinstance(item, Skip) else decode(item.payload)
                if message is Skip.MALFORMED:
                    raise UnusableError("garbage", "an AIS message is malformed")
                if isinstance(message, Skip):
                    tally.drop(message)
                else:
                    self._hear_vessel(source, now, message, sentence.kind == "VDO")
        elif sentence.has_unread_targets:
            tally.unread.add(sentence.kind)
            tally.drop(Skip.UNREAD_TARGETS)
        elif sentence.kind not in RADAR + OWN_SHIP:
            tally.drop(Skip.OTHER_SENTENCE)
            # The sensor works, but has no targets.
            if sentence.talker in _SENSORS and not tally.unread:
                tally.use()
        elif self._plane is None:
            tally.drop(Skip.NO_ORIGIN)
        elif sentence.kind in RADAR:
            self._hear_radar(source, now, sentence, self._plane)
        elif self.own.in_stream[source].hear(now, sentence, self._plane):
            tally.use()
        else:
            tally.drop(Skip.NO_FIX)

    def batches(self, now: float, elapsed: float) -> list[list[Track]]:
        """The tracks to publish now: one list for AIS, and one for each radar."""
        self._names, self._target_names = self._target_names, {}
        if self._plane is None:
            return []
        oldest, centres = now - _LAST_USE * self._settings.fleet.track_timeout, self.own.centres()

        def is_near(track: Track, source: int | None) -> bool:
            near = any(abs(track.position - centre) <= MAX_RANGE for centre in centres)
            if source is not None and near:
                self.tallies[source].use()
            elif source is not None:
                self.tallies[source].drop(Skip.OUT_OF_RANGE)
            return near

        ais = [
            track
            for vessel, source in self.vessels.due(elapsed)
            if vessel.report and oldest <= vessel.report.time <= now
            if is_near(track := vessel.track(self._plane, self._settings), source)
        ]
        radars = [[x for x in each.values() if is_near(x, k)] for k, each in self._targets.items()]
        self._targets.clear()
        self._names |= {x.id: name for x in ais if (name := self.vessels.heard[x.id].name)}
        return [batch for batch in (ais, *radars) if batch]

    def names(self) -> dict[str, str]:
        """The names of the targets in the last `batches`, by id. They repeat with the tracks."""
        return self._names

    def lost(self) -> list[str]:
        """The ids of the tracks that have ended since the last call."""
        ids = list(self._lost)
        self._lost.clear()
        return ids

    def _hear_vessel(self, source: int, now: float, message: Any, is_vdo: bool) -> None:
        tally, name, report = self.tallies[source], str(message.mmsi), report_of(message, now)
        transponders = self.own.transponders
        if is_vdo:
            transponders.note(now, name)
        is_ours = was_ours = transponders.is_ours(name)
        if isinstance(report, AisReport) and name in transponders:
            is_ours = self.own.claim(now, report, heading_of(message), self._plane, is_vdo)
            if is_ours and not was_ours and self.vessels.forget(name):
                self._lost.append(name)  # it was tracked as another vessel until now
        if is_ours:
            if is_vdo:
                tally.use()
            else:  # through a second receiver, or a repeater
                tally.drop(Skip.OWN_ECHO)
            return
        for reason in self.vessels.hear(source, message, report):
            tally.drop(reason)
        # A position is of use only if it is in range, which `batches` finds out.
        if report is Skip.OTHER_MESSAGE or self._plane is None:
            tally.use()

    def _hear_radar(self, source: int, now: float, sentence: Sentence, plane: LocalPlane) -> None:
        radar = self._radars.setdefault(source, Radar(f"radar{source + 1}"))
        tally, targets = self.tallies[source], self._targets[source]
        found = radar.hear(now, sentence, plane, self.own.of_radar(source))
        if isinstance(found, Skip):
            tally.drop(found)
        elif found:
            # Marks that have neither number nor name are told apart by the tracker.
            key = f"{found.id} {found.position}" if found.id.endswith(UNNAMED) else found.id
            if key in targets:
                tally.drop(Skip.DUPLICATE)
            targets[key], tally.has_radar = found, True
            if name := sentence.fields[_TARGET_NAME[sentence.kind]]:
                self._target_names[found.id] = name
        else:
            tally.use()
        while radar.lost:
            targets.pop(name := radar.lost.pop(), None)
            self._lost.append(name)

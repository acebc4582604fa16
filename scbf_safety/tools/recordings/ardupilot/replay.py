"""Runs the node's own logic over an ArduPilot log."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.events import plain_name
from scbf_safety.outputs.step import Step
from scbf_safety.settings.parameter_file import read_parameters
from scbf_safety.tools.files.zone_notes import zone_notes
from scbf_safety.tools.recordings.ardupilot.casting import cast_of
from scbf_safety.tools.recordings.ardupilot.fences import LoggedFences
from scbf_safety.tools.recordings.ardupilot.follower import LoggedVehicle
from scbf_safety.tools.recordings.ardupilot.log import AutopilotLog, LogEntry
from scbf_safety.tools.recordings.ardupilot.survey import median_of
from scbf_safety.tools.recordings.bags.recorded import recorded_command, recorded_frame
from scbf_safety.tools.recordings.bags.settings import settings_for_replay
from scbf_safety.tools.recordings.open_loop import Arrival, OpenLoopRun
from scbf_safety.tools.sim.in_force import InForce
from scbf_safety.tools.sim.places import dated
from scbf_safety.tools.sim.record import Frame, RunSetup

_SOURCES = {"tlog": "GLOBAL_POSITION_INT", "bin": "POS"}
_NO_TRAFFIC = "The log holds no AIS or ADS-B traffic."
_NO_AIRCRAFT = " A .BIN has ADS-B only with ADSB_LOG set to 2."
_MANUAL = "Manual means disarmed, in neither AUTO nor GUIDED, or on an item such as a take-off."
_MISSED = 3.5  # intervals without a position: a radio often loses two packets in a row
_FADING = 3.0  # s for which a ground station may receive nothing, without any fault aboard
_WORTH_A_NOTE = 2.0  # s without the mission's item: longer than a new one takes to be logged


class LogReplay(OpenLoopRun):
    """Replays a log, to show what the filter would have commanded through the `mavlink` node."""

    def __init__(self, log: AutopilotLog, config: Path, tick: Callable[[], object]) -> None:
        build = partial(settings_for_replay, config)
        self._log, self._cast = log, (cast := cast_of(log, read_parameters(config), build, tick))
        self._interval = max(median_of(each.known.intervals) for each in cast.vehicles)
        timeout = max(round(_MISSED * self._interval, 2), _FADING * (log.kind == "tlog"))
        longer = {"source_timeout": timeout} if timeout > cast.settings.source_timeout else {}
        self.settings = build(cast.parameters | longer)
        topics = {each.agent: (_SOURCES[log.kind], "the mission") for each in cast.vehicles}
        super().__init__(log.path, Fleet(self.settings, topics, open_loop=True))
        self._names: dict[str, str] = {}
        title = f"Replay of {log.path.resolve().name}"
        self.scene = RunSetup(
            title, self.settings.filter, open_loop=True, names=self._names, may_rest=True
        )
        self._fences, self._in_force = LoggedFences(self._fleet), InForce()
        self._began = cast.vehicles[0].known.began
        self._ahead = 0.0  # s by which the recorder's clock has gained on the filter's
        self._routes: dict[str, tuple[list[complex], float]] = {}  # and when each was given
        self._led, self._unled, self._was_manual = set[str](), Counter[str](), False

    def notes(self) -> list[str]:
        """Notes for the user on what replay chose, and on what the log lacks."""
        found = [*self._log.warnings, *self._cast.notes, *self._cast.origin_notes]
        if (timeout := self.settings.source_timeout) != self._cast.settings.source_timeout:
            found.append(
                f"Positions were logged {self._interval:g} s apart, and source_timeout is "
                f"{timeout:g} s here, so that a few may be missing."
            )
        for each in self._cast.vehicles:
            name, speed = each.agent, each.firmware.speed
            if name in self._led:
                found.append(f"The mission of {name} is its route and its nominal command.")
                if speed not in each.known.parameters:
                    found.append(f"The log lacks {speed}, so the median speed in AUTO is used.")
            if (time := self._unled[name] * self.settings.filter.period) > _WORTH_A_NOTE:
                found.append(
                    f"For {time:,.0f} s in AUTO the log does not hold the mission's item, so the "
                    f"recorded motion of {name} is taken as the nominal."
                )
            if name in self._led | {*self._unled} and not self.settings.autopilot.protects(name):
                found.append(f"Without protect_mission, {name} would only be warned in AUTO.")
        if not any(each.vehicle.contacts.has_heard for each in self._cast.vehicles):
            is_plane = self._cast.vehicles[0].firmware.name == "Plane"
            found.append(_NO_TRAFFIC + _NO_AIRCRAFT * (is_plane and self._log.kind == "bin"))
        found += [_MANUAL] * self._was_manual
        found += [*self._fences.notes, *zone_notes(self.settings, self._first_places)]
        return [*found, *self._faults.values()]

    def summary(self) -> dict[str, Any]:
        """Replay's own entries of summary.json."""
        source = {"odometry": _SOURCES[self._log.kind], "commands": None}
        topics = dict.fromkeys(self.settings.fleet.commanded, source)
        return {"topics": topics, "dropped": dict(self._fleet.dropped), "left_out": {}}

    def _arrivals(self, tick: Callable[[], object]) -> Iterator[Arrival]:
        """Yield the messages from the first position under way. Times are UTC if that is known."""
        start, has_begun = dated(self._began) or 0.0, False
        for entry in self._log.entries(tick):
            now = start + entry.time
            if has_begun:
                yield now, partial(self._deliver, now, entry)
            else:
                self._deliver(now, entry)
                has_begun = any(each.is_under_way for each in self._cast.vehicles)

    def _deliver(self, now: float, entry: LogEntry) -> bool:
        for logged in self._cast.vehicles:
            if logged.hear(now, entry.message) and (own := logged.vehicle.telemetry.navigation):
                self._fleet.odometry(logged.agent, now, own.odometry)
                self._ahead = entry.clock - now
        return False

    def _received_at(self, now: float) -> float:
        return dated(now + self._ahead) or now

    def _step_and_frame(self, now: float, start: float) -> tuple[Step, Frame]:
        fleet = self._fleet
        for logged in self._cast.vehicles:
            self._fences.keep(logged)
            self._tell_traffic(logged, now)
            if fleet.picture_at(now).agents[logged.agent].motion:
                self._tell_intent(logged, now)
        step = fleet.step(now)
        # While no vehicle is under way, a lost fix or a reboot is not a fault.
        faults = step.faults if any(x.is_under_way for x in self._cast.vehicles) else []
        frame = replace(
            recorded_frame(fleet, step, start), changes=step.changes,
            interventions=step.interventions, unix_time=dated(self._received_at(now)),
            geo_origin=fleet.geo_origin, faults=faults,
        )  # fmt: skip
        return step, self._in_force.complete(frame, fleet.settings, step.drift)

    def _tell_traffic(self, logged: LoggedVehicle, now: float) -> None:
        if (contacts := logged.vehicle.contacts).has_heard:
            tracks, names = contacts.news(now, repeat=False)
            self._names.update((body, plain_name(name)) for body, name in names.items())
            self._fleet.names(names)
            self._fleet.tracks(now, logged.vehicle.frame, tracks)

    def _tell_intent(self, logged: LoggedVehicle, now: float) -> None:
        fleet, name, vehicle = self._fleet, logged.agent, logged.vehicle
        logged.advance(now)
        fleet.in_command(name, now, logged.could_be_steered)
        self._was_manual |= not logged.could_be_steered
        route, (last, given) = vehicle.route(), self._routes.get(name, ([], -math.inf))
        if route != last or (route and now - given > self.settings.fleet.route_timeout / 2):
            self._routes[name] = route, now
            fleet.route(name, now, vehicle.frame, [(each.real, each.imag) for each in route])
        if vehicle.leg:
            self._led.add(name)
        elif logged.lacks_item:
            self._unled[name] += 1
        twist = vehicle.nominal() if vehicle.leg else recorded_command(fleet.picture, name, now)
        fleet.nominal(name, now, twist)

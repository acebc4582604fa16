"""Turns an encounter into a scenario, and simulates it with and without the filter."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from scbf_safety.tools.assessment.area import TrafficArea
from scbf_safety.tools.assessment.encounters import Encounter
from scbf_safety.tools.assessment.vehicle import AssessedVehicle
from scbf_safety.tools.files.signature import signed
from scbf_safety.tools.recordings.ais.traffic import RecordedTraffic, span_needed
from scbf_safety.tools.report.results import Results
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.metrics import Metrics
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.scenario import Scenario, build_scenario
from scbf_safety.tools.sim.schema import FORMAT_VERSION
from scbf_safety.tools.sim.traffic import Sighting

PATIENCE = 2.0  # a run ends as not arrived after this many times its planned duration
SCENARIO_FILE = "scenario.yaml"


class Run(NamedTuple):
    """One run's least `ratio` of distance to limit, to which `vessel`, and its `arrival`, s."""

    ratio: float
    vessel: str
    arrival: float | None
    zones_kept: bool

    @property
    def lost(self) -> bool:
        return self.ratio < 1


class Outcome(NamedTuple):
    """An encounter is a conflict if the `unfiltered` run loses separation, or else a near pass."""

    encounter: Encounter
    unfiltered: Run
    filtered: Run


@dataclass(frozen=True)
class Trial:
    """One encounter, ready to send to a worker process. `document` is its scenario file."""

    encounter: Encounter
    document: Mapping[str, Any]
    sightings: list[Sighting]
    names: Mapping[str, str]

    def outcome(self) -> Outcome:
        """Simulate the encounter without the filter and with it."""
        scenario = self._scenario()
        return Outcome(self.encounter, _run(scenario, False), _run(scenario, True))

    def report(self, folder: Path) -> None:
        """Write the filtered run's results and its scenario into a new folder."""
        scenario = self._scenario()
        folder.mkdir(parents=True)
        with Results(folder, scenario.scene) as results:
            for frame in _until_arrival(scenario, True):
                results.add(frame)
            results.finish(scenario.notes)
        text = yaml.safe_dump(dict(self.document), sort_keys=False, default_flow_style=None)
        (folder / SCENARIO_FILE).write_text(signed(text), encoding="utf-8")

    def _scenario(self) -> Scenario:
        scenario = build_scenario(f"Encounter {self.encounter.number}", dict(self.document))
        traffic = RecordedTraffic(self.sightings, self.document["ais"]["report_interval"])
        epoch = self.encounter.passage.time
        return replace(scenario, traffic=(traffic,), names=self.names, epoch=epoch)


class Trials:
    """Builds each encounter's `Trial`, with the delays and noise that `uncertainty` declares."""

    def __init__(
        self,
        vehicle: AssessedVehicle,
        area: TrafficArea,
        interval: float | None,
        date_order: str | None,
    ) -> None:
        self._vehicle, self._area = vehicle, area
        file = str(area.log.path.absolute())
        self._ais: dict[str, Any] = {
            "file": file,
            "date_order": date_order,
            "report_interval": interval,
        }
        self._ais |= {"columns": list(area.log.columns)}
        # This range covers fast traffic one lead time away, wherever a detour takes the vehicle.
        self._range = math.ceil((2 * vehicle.speed + area.fast_speed) * vehicle.lead_time)

    def of(self, encounter: Encounter) -> Trial:
        """The trial of an encounter, with only the reports that its scenario would read."""
        passage, area = encounter.passage, self._area
        centre = (passage.start + passage.goal) / 2
        document = self._document(encounter, centre)
        earliest, latest = span_needed(self._vehicle.settings, document["duration"])
        sightings = [
            each._replace(time=round(each.time - passage.time, 3))
            for each in area.between(passage.time + earliest, passage.time + latest)
            if abs(each.position - centre) <= self._range
        ]
        named = {each.id for each in sightings} & area.log.names.keys()
        return Trial(encounter, document, sightings, {x: area.log.names[x] for x in named})

    def _document(self, encounter: Encounter, centre: complex) -> dict[str, Any]:
        vehicle, passage = self._vehicle, encounter.passage
        config, start = vehicle.settings.filter, self._area.log.time_in_words(passage.time)
        uncertainty = config.uncertainty
        vessel = self._area.log.names.get(encounter.vessel, encounter.vessel)
        agent = {
            "id": vehicle.id,
            "position": _point(passage.start),
            "heading": encounter.heading,
            "speed": vehicle.speed,
            "route": [_point(passage.goal)],
            "height": encounter.height if config.vertical_separation else 0.0,
        }
        return {
            "version": FORMAT_VERSION,
            "description": f"{vehicle.id} sets out at {start} on a route that meets {vessel}.",
            "duration": math.ceil(PATIENCE * passage.duration),
            "filter": {**vehicle.parameters, "geo_origin": list(self._area.origin)},
            "agents": [agent],
            "world": {
                "latency": uncertainty.latency,
                "turn_lag": uncertainty.turn_lag,
                "position_noise": uncertainty.position_error,
                "heading_noise": uncertainty.heading_error,
                "seed": encounter.number,
            },
            "ais": {**self._ais, "start": start, "centre": _point(centre), "range": self._range},
        }


def _run(scenario: Scenario, filtered: bool) -> Run:
    metrics = Metrics(scenario.scene)
    for frame in _until_arrival(scenario, filtered):
        metrics.add(frame)
    summary = metrics.summary()
    closest = summary["closest"] or {"ratio": math.inf, "other": ""}
    (arrival,) = summary["arrivals"].values()
    zones_kept = summary["zones"] is None or summary["zones"]["kept"]
    return Run(closest["ratio"], closest["other"], arrival, zones_kept)


def _until_arrival(scenario: Scenario, filtered: bool) -> Iterator[Frame]:
    for frame in Simulation(scenario, filtered=filtered):
        yield frame
        if frame.tracking and all(frame.tracking.arrived.values()):
            return


def _point(place: complex) -> list[float]:
    return [place.real, place.imag]

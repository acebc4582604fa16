"""The keys of a scenario file, each declared once. Points are complex, x + iy."""

from dataclasses import dataclass
from typing import Annotated, Any

from scbf_safety.model.parameters import Parameter
from scbf_safety.tools.guidance.gains import Tuning

FORMAT_VERSION = 1

Points = tuple[complex, ...]


@dataclass(frozen=True)
class AgentSpec:
    """A vehicle. It holds a `slot` in the formation, follows a `route`, or keeps its heading."""

    id: Annotated[str, Parameter("Its name")]
    position: Annotated[complex, Parameter("Where it starts", "m")]
    heading: Annotated[float | None, Parameter("Its heading at the start", "rad")] = None
    speed: Annotated[tuple[float, ...], Parameter("One, or one for each leg", "m/s", above=0)] = ()
    slot: Annotated[complex | None, Parameter("Its place: ahead, to port", "m")] = None
    route: Annotated[Points, Parameter("Waypoints after the start", "m")] = ()
    height: Annotated[float, Parameter("At the start; a depth is negative", "m")] = 0.0
    climb: Annotated[float, Parameter("Steady rate of climb", "m/s")] = 0.0
    departs: Annotated[
        float | None, Parameter("Until this time it is moored and switched off", "s", at_least=0)
    ] = None
    stops: Annotated[bool, Parameter("It stops at the end of its route")] = False
    mmsi: Annotated[str | None, Parameter("The id under which it sends AIS reports")] = None

    def is_on(self, time: float) -> bool:
        """Whether it is switched on at a time of the run."""
        return time >= (self.departs or 0.0)


@dataclass(frozen=True)
class FormationSpec:
    """What the agents with a slot do together."""

    path: Annotated[Points, Parameter("Waypoints of the barycenter", "m")]
    speed: Annotated[float | None, Parameter("Cruising speed", "m/s", above=0)] = None


@dataclass(frozen=True)
class ObstacleSpec:
    """A body that lies still, moves with a `velocity`, or follows a `route` at `speed`."""

    id: Annotated[str, Parameter("Its name")]
    position: Annotated[complex, Parameter("Where it is at time 0", "m")]
    velocity: Annotated[complex | None, Parameter("Over ground", "m/s")] = None
    route: Annotated[Points, Parameter("Waypoints after the start", "m")] = ()
    speed: Annotated[tuple[float, ...], Parameter("One, or one for each leg", "m/s", above=0)] = ()
    safety_radius: Annotated[float | None, Parameter("Distance to keep", "m", above=0)] = None
    appears: Annotated[float, Parameter("It does not exist before this", "s", at_least=0)] = 0.0
    height: Annotated[float | None, Parameter("At time 0; unknown if left out", "m")] = None
    climb: Annotated[float, Parameter("Steady rate of climb", "m/s")] = 0.0
    name: Annotated[str, Parameter("What people call it, such as a ship's name")] = ""


@dataclass(frozen=True)
class Conditions:
    """How the simulated world departs from the ideal. The filter is not told."""

    latency: Annotated[float, Parameter("Delay of every command", "s", at_least=0)] = 0.0
    turn_lag: Annotated[float, Parameter("Time constant of turning", "s", at_least=0)] = 0.0
    position_noise: Annotated[float, Parameter("Largest position error", "m", at_least=0)] = 0.0
    heading_noise: Annotated[float, Parameter("Largest heading error", "rad", at_least=0)] = 0.0
    seed: Annotated[int, Parameter("Seed of the noise", at_least=0)] = 0
    drift: Annotated[complex | None, Parameter("Current or wind", "m/s")] = None


@dataclass(frozen=True)
class FaultSpec:
    """An injected fault. Its `kind` decides which of the optional keys apply."""

    kind: Annotated[str, Parameter("What goes wrong")]
    body: Annotated[tuple[str, ...], Parameter("One id, or several")]
    start: Annotated[float, Parameter("When it begins", "s", at_least=0)] = 0.0
    end: Annotated[float | None, Parameter("When it is over", "s")] = None
    share: Annotated[float | None, Parameter("Share of the reports that are affected", above=0)] = (
        None
    )
    offset: Annotated[complex | None, Parameter("From the true position", "m")] = None
    grid: Annotated[float | None, Parameter("Step of the rounding", "m", at_least=1e-3)] = None
    error: Annotated[float | None, Parameter("Standard deviation", "m/s", above=0)] = None
    every: Annotated[float | None, Parameter("Time between changes of id", "s", at_least=1e-3)] = (
        None
    )
    other: Annotated[str | None, Parameter("The obstacle whose id it takes")] = None
    turn_rate: Annotated[float | None, Parameter("The turn that the pilot holds", "rad/s")] = None
    gain: Annotated[float | None, Parameter("Share of a turn that is made", above=0, below=1)] = (
        None
    )
    delay: Annotated[float | None, Parameter("Delay of each turn", "s", above=0)] = None


@dataclass(frozen=True)
class ActionSpec:
    """An action of the operator. Its `kind` decides which of the optional keys apply."""

    at: Annotated[float, Parameter("When it is done", "s", at_least=0)]
    kind: Annotated[str, Parameter("Which control is used")]
    agent: Annotated[str | None, Parameter("The agent concerned, or its filter")] = None
    parameters: Annotated[Any, Parameter("Live parameters and their new values")] = None
    body: Annotated[str | None, Parameter("An agent, an obstacle or an MMSI")] = None
    duration: Annotated[float | None, Parameter("How long it holds", "s", at_least=0)] = None
    distance: Annotated[float | None, Parameter("How close it may come", "m", at_least=0)] = None
    turn_rate: Annotated[float | None, Parameter("The turn that the pilot holds", "rad/s")] = None


@dataclass(frozen=True)
class AisSpec:
    """Recorded vessels as obstacles."""

    file: Annotated[str, Parameter("AIS or ADS-B, as CSV, JSON or NMEA")]
    start: Annotated[str | None, Parameter("The date and time that is time 0")] = None
    safety_radius: Annotated[float | None, Parameter("Distance to keep", "m", above=0)] = None
    range: Annotated[float, Parameter("Radius around the centre", "m", above=0)] = 50_000.0
    exclude: Annotated[tuple[str, ...], Parameter("MMSIs to leave out")] = ()
    date_order: Annotated[
        str | None, Parameter("How to read 01/02/2024", choices=("day-first", "month-first"))
    ] = None
    centre: Annotated[complex, Parameter("The middle of the range", "m")] = 0j
    report_interval: Annotated[
        float | None, Parameter("Report every vessel at this interval", "s", at_least=1)
    ] = None
    columns: Annotated[tuple[str, ...], Parameter("Which column holds what, as in id=tail")] = ()


@dataclass(frozen=True)
class ScenarioSpec:
    """The top-level keys of a scenario file."""

    duration: Annotated[float, Parameter("Length of the run", "s", above=0)]
    filter: Annotated[Any, Parameter("The filter's parameters, or the name of a file of them")]
    agents: Annotated[tuple[AgentSpec, ...], Parameter("The vehicles")]
    version: Annotated[int, Parameter("Version of this format", at_least=1)] = FORMAT_VERSION
    description: Annotated[str, Parameter("A sentence for the report")] = ""
    formation: Annotated[FormationSpec | None, Parameter("The formation")] = None
    guidance: Annotated[Tuning, Parameter("Gains of the planner")] = Tuning()  # noqa: RUF009
    obstacles: Annotated[tuple[ObstacleSpec, ...], Parameter("Scripted obstacles")] = ()
    ais: Annotated[AisSpec | None, Parameter("Recorded obstacles")] = None
    world: Annotated[Conditions, Parameter("Disturbances")] = Conditions()
    faults: Annotated[tuple[FaultSpec, ...], Parameter("Faults to inject")] = ()
    share_routes: Annotated[bool, Parameter("The planner tells the filter its routes")] = True
    decentralised: Annotated[bool, Parameter("Each agent has a filter of its own")] = False
    actions: Annotated[tuple[ActionSpec, ...], Parameter("What the operator does")] = ()

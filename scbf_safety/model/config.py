"""What the filter is told about the vehicles and the task. SI units throughout."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from numpy.typing import ArrayLike

from scbf_safety.errors import ConfigError
from scbf_safety.model.bodies import finite_vector
from scbf_safety.model.parameters import Parameter, validate
from scbf_safety.model.zones import checked_zones

METHODS = ("predictive", "scbf", "hocbf")
CRAWL = 0.25  # of `max_speed`: what counts as slow for a vehicle that can stop


@dataclass(frozen=True)
class Limits:
    """What a vehicle can do. Equal speeds with no acceleration describe a constant-speed one."""

    turn_rate: Annotated[float, Parameter("Largest turn rate", "rad/s", above=0)]
    min_speed: Annotated[float, Parameter("Lowest speed; zero if it can stop", "m/s", at_least=0)]
    max_speed: Annotated[float, Parameter("Highest speed", "m/s", above=0)]
    acceleration: Annotated[float, Parameter("Largest change of speed", "m/s²", at_least=0)]

    def __post_init__(self) -> None:
        validate(self, "limits.")
        if self.min_speed > self.max_speed:
            raise ConfigError(
                f"limits.min_speed ({self.min_speed:g}) is above "
                f"limits.max_speed ({self.max_speed:g})"
            )

    @property
    def low_speed(self) -> float:
        """A slow pace for this vehicle, which is never zero. Thresholds of speed follow from it."""
        return self.min_speed or CRAWL * self.max_speed


def _bound(meaning: str, unit: str) -> Parameter:
    return Parameter(meaning, unit, at_least=0, live=True)


@dataclass(frozen=True)
class Uncertainty:
    """Bounds on how far the world departs from the model. The `predictive` method uses them."""

    latency: Annotated[float, _bound("Delay from a measurement to its command acting", "s")] = 0.0
    turn_lag: Annotated[float, _bound("Time constant of the turn rate's response", "s")] = 0.0
    position_error: Annotated[float, _bound("Error of any reported position", "m")] = 0.0
    heading_error: Annotated[float, _bound("Error of an agent's reported heading", "rad")] = 0.0
    obstacle_acceleration: Annotated[float, _bound("An obstacle's manoeuvring", "m/s²")] = 0.0

    def __post_init__(self) -> None:
        validate(self, "uncertainty.")


@dataclass(frozen=True)
class AgentOverride:
    """Where one agent differs from the fleet. Two agents keep the larger of their separations."""

    limits: Annotated[Limits | None, Parameter("This agent's limits")] = None
    separation: Annotated[float | None, Parameter("This agent's separation", "m", above=0)] = None
    latency: Annotated[float | None, Parameter("This agent's latency", "s", at_least=0)] = None
    turn_lag: Annotated[float | None, Parameter("This agent's turn lag", "s", at_least=0)] = None

    def __post_init__(self) -> None:
        validate(self)


@dataclass(frozen=True)
class FilterConfig:
    """The filter's settings. Limits and separation have no defaults: they are never guessed."""

    limits: Annotated[Limits, Parameter("What the vehicles can do")]
    separation: Annotated[
        float, Parameter("Least distance between two agents", "m", above=0, live=True)
    ]
    period: Annotated[float, Parameter("Expected time between steps", "s", above=0)] = 0.1
    method: Annotated[
        str,
        Parameter(
            "The look-ahead, the paper exactly, or its non-hybrid baseline",
            choices=METHODS,
        ),
    ] = "predictive"
    gamma0: Annotated[
        float | None, Parameter("The paper's γ0; derived if left out", "1/s", above=0, live=True)
    ] = None
    gamma2: Annotated[
        float | None, Parameter("The paper's γ2; derived if left out", "1/s", above=0, live=True)
    ] = None
    theta: Annotated[
        float | None,
        Parameter("The paper's ϑ; derived if left out", "rad", 0, below=math.pi / 2, live=True),
    ] = None
    obstacle_mode: Annotated[
        str,
        Parameter(
            "Whether each agent avoids an obstacle, the formation as a whole, or both",
            choices=("pairwise", "barycenter", "both"),
        ),
    ] = "pairwise"
    formation_radius: Annotated[
        float, Parameter("The paper's desired formation radius d_f,d", "m", at_least=0, live=True)
    ] = 0.0
    uncertainty: Annotated[Uncertainty, Parameter("Departures from the model")] = Uncertainty()
    neighbours: Annotated[
        int | None, Parameter("Keep QP rows for this many nearest agents only", at_least=1)
    ] = None
    overrides: Annotated[
        Mapping[str, AgentOverride], Parameter("Limits and separation of single agents, by id")
    ] = field(default_factory=dict, hash=False)
    keep_in: Annotated[
        ArrayLike | None,
        Parameter("The polygon to stay inside, as (n, 2) vertices", "m", live=True),
    ] = None
    keep_out: Annotated[
        Sequence[ArrayLike], Parameter("Polygons to stay outside", "m", live=True)
    ] = ()
    zone_margin: Annotated[
        float, Parameter("Distance to keep from a zone's edge", "m", at_least=0, live=True)
    ] = 0.0
    passing: Annotated[
        str,
        Parameter("The side preferred when giving way", choices=("any", "starboard"), live=True),
    ] = "any"
    adjust_speed: Annotated[
        bool, Parameter("Let the filter change speed, within the limits", live=True)
    ] = False
    drift: Annotated[
        tuple[float, float], Parameter("Current or wind, east and north", "m/s", live=True)
    ] = (0.0, 0.0)
    time_budget: Annotated[
        float | None,
        Parameter("Time after which a step searches for no more plans", "s", above=0, live=True),
    ] = None
    qp_solver: Annotated[
        str,
        Parameter(
            "An exact solver for small groups and OSQP for the rest, or OSQP for every QP",
            choices=("auto", "osqp"),
            live=True,
        ),
    ] = "auto"
    vertical_separation: Annotated[
        float | None,
        Parameter("Bodies this far apart in height are no conflict", "m", above=0, live=True),
    ] = None
    guard: Annotated[
        str | None,
        Parameter(
            "Whether the guard refuses commands, only reports, or is off; left out, it is "
            "`enforce` for `predictive` and `none` for the paper's methods",
            choices=("enforce", "watch", "none"),
            live=True,
        ),
    ] = None
    guard_patience: Annotated[
        float | None,
        Parameter(
            "Time for which distant obstacles may hold a vehicle back, before it goes on without "
            "assurance; left out, it is derived among zones and endless without them",
            "s",
            above=0,
            live=True,
        ),
    ] = None

    def __post_init__(self) -> None:
        validate(self)
        keep_in, keep_out = checked_zones(self.keep_in, self.keep_out)
        drift = finite_vector("drift", self.drift, ConfigError)
        object.__setattr__(self, "keep_in", keep_in)
        object.__setattr__(self, "keep_out", keep_out)
        object.__setattr__(self, "drift", (drift.real, drift.imag))
        object.__setattr__(self, "overrides", dict(self.overrides))
        for agent, override in self.overrides.items():
            if not isinstance(override, AgentOverride):
                raise ConfigError(f"overrides.{agent} must be an AgentOverride, not {override!r}")
        look_ahead_only = {
            "keep_in": keep_in is not None,
            "keep_out": bool(keep_out),
            "passing": self.passing != "any",
            "adjust_speed": self.adjust_speed,
        }
        for name, is_set in look_ahead_only.items():
            if is_set and self.method != "predictive":
                raise ConfigError(f"{name} needs method predictive, not {self.method}")

    @property
    def guard_mode(self) -> str:
        """`guard`, or what the method has when that is left out."""
        return self.guard or ("enforce" if self.method == "predictive" else "none")

    def limits_of(self, agent: str) -> Limits:
        """The limits that hold for one agent."""
        return self.overrides.get(agent, _NO_OVERRIDE).limits or self.limits

    def separation_of(self, agent: str) -> float:
        """The separation that one agent asks of the others, m."""
        return self.overrides.get(agent, _NO_OVERRIDE).separation or self.separation

    def delays_of(self, agent: str | None) -> tuple[float, float]:
        """The latency and the turn lag of one agent, or of any agent without overrides, s."""
        own, fleet = self.overrides.get(agent or "", _NO_OVERRIDE), self.uncertainty
        latency = fleet.latency if own.latency is None else own.latency
        return latency, fleet.turn_lag if own.turn_lag is None else own.turn_lag

    def with_overrides(self, overrides: Mapping[str, AgentOverride]) -> "FilterConfig":
        """As `dataclasses.replace`, but quick: the zones are not checked again."""
        changed = copy.copy(self)
        object.__setattr__(changed, "overrides", dict(overrides))
        return changed


_NO_OVERRIDE = AgentOverride()

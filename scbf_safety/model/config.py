"""The filter's own settings: the vehicles' limits, the separation and the method. Units are SI."""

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
CRAWL = 0.25  # share of `max_speed` that counts as slow for a vehicle that can stop


@dataclass(frozen=True)
class Limits:
    """The turn rate, speeds and acceleration of which a vehicle is capable.

    The fields are the parameters `limits.*`. For a vehicle with a constant speed, make `min_speed`
    equal to `max_speed`, and `acceleration` zero.

    Raises:
        ConfigError: A value is out of range, or `min_speed` is above `max_speed`.
    """

    turn_rate: Annotated[
        float, Parameter("Largest turn rate that a vehicle can hold", "rad/s", above=0)
    ]
    min_speed: Annotated[
        float, Parameter("Lowest speed of a vehicle; zero if it can stop", "m/s", at_least=0)
    ]
    max_speed: Annotated[float, Parameter("Highest speed of a vehicle", "m/s", above=0)]
    acceleration: Annotated[
        float, Parameter("Largest acceleration or deceleration", "m/s²", at_least=0)
    ]

    def __post_init__(self) -> None:
        validate(self, "limits.")
        if self.min_speed > self.max_speed:
            raise ConfigError(
                f"limits.min_speed ({self.min_speed:g}) is above "
                f"limits.max_speed ({self.max_speed:g})"
            )

    @property
    def low_speed(self) -> float:
        """A slow speed, m/s: `min_speed`, or a quarter of `max_speed` if that is zero."""
        return self.min_speed or CRAWL * self.max_speed


def _bound(meaning: str, unit: str) -> Parameter:
    return Parameter(meaning, unit, at_least=0, live=True)


@dataclass(frozen=True)
class Uncertainty:
    """Upper bounds on delays and errors, for which the `predictive` method adds margins.

    The fields are the parameters `uncertainty.*`.

    Raises:
        ConfigError: A value is negative, or is not a finite number.
    """

    latency: Annotated[
        float,
        _bound("Longest delay from a measurement until the resulting command takes effect", "s"),
    ] = 0.0
    turn_lag: Annotated[
        float, _bound("Largest time constant of the turn rate's response to a command", "s")
    ] = 0.0
    position_error: Annotated[float, _bound("Largest error of any reported position", "m")] = 0.0
    heading_error: Annotated[
        float, _bound("Largest error of an agent's reported heading", "rad")
    ] = 0.0
    obstacle_acceleration: Annotated[
        float, _bound("Largest acceleration of an obstacle, turns included", "m/s²")
    ] = 0.0

    def __post_init__(self) -> None:
        validate(self, "uncertainty.")


@dataclass(frozen=True)
class AgentOverride:
    """The values in which one agent differs from the fleet, for `FilterConfig.overrides`.

    A field that is `None` keeps the fleet's value. `latency` and `turn_lag` replace those of
    `Uncertainty`. Two agents keep the larger of their separations.

    Raises:
        ConfigError: A value has the wrong type or is out of range.
    """

    limits: Annotated[Limits | None, Parameter("This agent's limits")] = None
    separation: Annotated[float | None, Parameter("This agent's separation", "m", above=0)] = None
    latency: Annotated[float | None, Parameter("This agent's latency", "s", at_least=0)] = None
    turn_lag: Annotated[float | None, Parameter("This agent's turn lag", "s", at_least=0)] = None

    def __post_init__(self) -> None:
        validate(self)


@dataclass(frozen=True)
class FilterConfig:
    """The settings of a `SafetyFilter`. Only `limits` and `separation` are required.

    Each field is the parameter of the same name. `keep_in` is an (n, 2) array of vertices,
    `keep_out` is a sequence of such arrays, and `overrides` maps an agent's id to an
    `AgentOverride`. The object is immutable, so use `dataclasses.replace` to get a changed copy.

    Raises:
        ConfigError: A value has the wrong type or is out of range, a zone is not a simple polygon,
            or a zone, `passing` or `adjust_speed` is set for another method than `predictive`.
    """

    limits: Annotated[Limits, Parameter("What the vehicles can do")]
    separation: Annotated[
        float,
        Parameter(
            "Smallest distance allowed between the centres of two agents", "m", above=0, live=True
        ),
    ]
    period: Annotated[
        float, Parameter("Expected time between two steps of the filter", "s", above=0)
    ] = 0.1
    method: Annotated[
        str,
        Parameter(
            "How commands are chosen: by the look-ahead, by the paper's hybrid barrier function "
            "alone, or by the paper's non-hybrid baseline",
            choices=METHODS,
        ),
    ] = "predictive"
    gamma0: Annotated[
        float | None,
        Parameter(
            "Barrier gain γ0, which limits how fast two bodies may close; derived if not set",
            "1/s",
            above=0,
            live=True,
        ),
    ] = None
    gamma2: Annotated[
        float | None,
        Parameter(
            "Barrier gain γ2, which limits how fast a barrier may near zero; derived if not set",
            "1/s",
            above=0,
            live=True,
        ),
    ] = None
    theta: Annotated[
        float | None,
        Parameter(
            "Heading shift ϑ, by which the barrier resolves head-on encounters; derived if not set",
            "rad",
            0,
            below=math.pi / 2,
            live=True,
        ),
    ] = None
    obstacle_mode: Annotated[
        str,
        Parameter(
            "Whether obstacles are avoided by each agent separately, by the formation as one "
            "body, or in both ways",
            choices=("pairwise", "barycenter", "both"),
        ),
    ] = "pairwise"
    formation_radius: Annotated[
        float,
        Parameter(
            "Smallest radius of the formation when it avoids obstacles as one body; the paper's "
            "d_f,d",
            "m",
            at_least=0,
            live=True,
        ),
    ] = 0.0
    uncertainty: Annotated[Uncertainty, Parameter("Bounds on delays and errors")] = Uncertainty()
    neighbours: Annotated[
        int | None,
        Parameter(
            "How many of its nearest agents each agent has QP constraints for; all if not set",
            at_least=1,
        ),
    ] = None
    overrides: Annotated[
        Mapping[str, AgentOverride], Parameter("Limits and separation of single agents, by id")
    ] = field(default_factory=dict, hash=False)
    keep_in: Annotated[
        ArrayLike | None,
        Parameter("Polygon that the vehicles must stay inside, as (n, 2) vertices", "m", live=True),
    ] = None
    keep_out: Annotated[
        Sequence[ArrayLike],
        Parameter("Polygons that the vehicles must stay outside", "m", live=True),
    ] = ()
    zone_margin: Annotated[
        float,
        Parameter(
            "Distance to keep from the edges of `keep_in` and `keep_out`",
            "m",
            at_least=0,
            live=True,
        ),
    ] = 0.0
    passing: Annotated[
        str,
        Parameter(
            "Side to which a vehicle prefers to turn when it gives way",
            choices=("any", "starboard"),
            live=True,
        ),
    ] = "any"
    adjust_speed: Annotated[
        bool,
        Parameter(
            "Let the filter change speed as well as turn rate, within `limits`",
            live=True,
        ),
    ] = False
    drift: Annotated[
        tuple[float, float],
        Parameter(
            "Velocity of the current or wind that carries the vehicles, east and north",
            "m/s",
            live=True,
        ),
    ] = (0.0, 0.0)
    time_budget: Annotated[
        float | None,
        Parameter(
            "Computing time after which a step stops searching for new plans",
            "s",
            above=0,
            live=True,
        ),
    ] = None
    qp_solver: Annotated[
        str,
        Parameter(
            "How QPs are solved: exactly for small groups of agents and by OSQP for the rest, or "
            "always by OSQP",
            choices=("auto", "osqp"),
            live=True,
        ),
    ] = "auto"
    vertical_separation: Annotated[
        float | None,
        Parameter(
            "Height difference from which two bodies are not in conflict; heights are ignored if "
            "not set",
            "m",
            above=0,
            live=True,
        ),
    ] = None
    guard: Annotated[
        str | None,
        Parameter(
            "Whether the guard refuses unsafe commands, only reports them, or is off; if not set, "
            "`enforce` for `predictive` and `none` for the paper's methods",
            choices=("enforce", "watch", "none"),
            live=True,
        ),
    ] = None
    guard_patience: Annotated[
        float | None,
        Parameter(
            "How long the guard may hold a vehicle back for distant obstacles, before the vehicle "
            "goes on without the guard's guarantee; if not set, ten time scales with zones and "
            "unlimited without",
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
        """The guard's mode in effect: `guard`, or the method's default if that is not set."""
        return self.guard or ("enforce" if self.method == "predictive" else "none")

    def limits_of(self, agent: str) -> Limits:
        """Return the limits of the agent with this id: its override, or else the fleet's."""
        return self.overrides.get(agent, _NO_OVERRIDE).limits or self.limits

    def separation_of(self, agent: str) -> float:
        """Return the separation of the agent with this id, m: its override, or else the fleet's."""
        return self.overrides.get(agent, _NO_OVERRIDE).separation or self.separation

    def delays_of(self, agent: str | None) -> tuple[float, float]:
        """Return an agent's latency and turn lag, s. For `None`, return the fleet's."""
        own, fleet = self.overrides.get(agent or "", _NO_OVERRIDE), self.uncertainty
        latency = fleet.latency if own.latency is None else own.latency
        return latency, fleet.turn_lag if own.turn_lag is None else own.turn_lag

    def with_overrides(self, overrides: Mapping[str, AgentOverride]) -> "FilterConfig":
        """Return a copy with these `overrides` in place of the present ones.

        This is faster than `dataclasses.replace`, because nothing is validated again.
        """
        changed = copy.copy(self)
        object.__setattr__(changed, "overrides", dict(overrides))
        return changed


_NO_OVERRIDE = AgentOverride()

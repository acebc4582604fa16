"""A safety filter for fleets of vehicles that cannot stop."""

from scbf_safety.errors import ConfigError, InputError
from scbf_safety.filter.result import FilterResult, PairState
from scbf_safety.filter.safety_filter import SafetyFilter
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.fleet.step import Step
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.config import AgentOverride, FilterConfig, Limits, Uncertainty
from scbf_safety.model.status import Status
from scbf_safety.picture.diagnostics import Diagnostic, Level
from scbf_safety.picture.reports import Odometry, Track
from scbf_safety.settings.building import build_settings

__version__ = "0.1.0"

__all__ = [
    "AgentOverride",
    "Agents",
    "ConfigError",
    "Diagnostic",
    "FilterConfig",
    "FilterResult",
    "Fleet",
    "InputError",
    "Level",
    "Limits",
    "Obstacles",
    "Odometry",
    "PairState",
    "SafetyFilter",
    "Status",
    "Step",
    "Track",
    "Uncertainty",
    "build_settings",
]

"""A safety filter for fleets of vehicles that cannot stop."""

from scbf_safety.errors import ConfigError, InputError
from scbf_safety.filter.result import FilterResult, PairState
from scbf_safety.filter.safety_filter import SafetyFilter
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.config import AgentOverride, FilterConfig, Limits, Uncertainty
from scbf_safety.model.status import Status

__version__ = "0.1.0"

__all__ = [
    "AgentOverride",
    "Agents",
    "ConfigError",
    "FilterConfig",
    "FilterResult",
    "InputError",
    "Limits",
    "Obstacles",
    "PairState",
    "SafetyFilter",
    "Status",
    "Uncertainty",
]

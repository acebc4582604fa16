"""A safety filter for fleets of vehicles that cannot stop.

The names load on first use, so that launch files and `scbf_safety.msg` need nothing from pip.
"""

import importlib
import re
from pathlib import Path
from typing import TYPE_CHECKING


def _version() -> str:
    """ROS needs the version in package.xml, so it is stated there alone."""
    installed = Path(__file__).with_name("package.xml")
    manifest = installed if installed.is_file() else Path(__file__).parents[1] / "package.xml"
    return str(re.findall("<version>(.*)</version>", manifest.read_text(encoding="utf-8"))[0])


__version__ = _version()

__all__ = [
    "AgentOverride",
    "Agents",
    "ConfigError",
    "ControlChange",
    "Diagnostic",
    "FilterConfig",
    "FilterResult",
    "Fleet",
    "Forecasts",
    "InputError",
    "Intervention",
    "Level",
    "Limits",
    "Obstacles",
    "Odometry",
    "PairState",
    "SafetyFilter",
    "Status",
    "Step",
    "Track",
    "TransformTree",
    "Uncertainty",
    "build_settings",
]

if TYPE_CHECKING:
    from scbf_safety.decision.filter.result import FilterResult, PairState
    from scbf_safety.decision.filter.safety_filter import SafetyFilter
    from scbf_safety.errors import ConfigError, InputError
    from scbf_safety.fleet.fleet import Fleet
    from scbf_safety.inputs.tf.tree import TransformTree
    from scbf_safety.model.bodies import Agents, Forecasts, Obstacles
    from scbf_safety.model.config import AgentOverride, FilterConfig, Limits, Uncertainty
    from scbf_safety.model.diagnostics import Diagnostic, Level
    from scbf_safety.model.events import ControlChange, Intervention
    from scbf_safety.model.reports import Odometry, Track
    from scbf_safety.model.status import Status
    from scbf_safety.outputs.step import Step
    from scbf_safety.settings.building import build_settings
else:
    _MODULES = {
        "errors": ("ConfigError", "InputError"),
        "decision.filter.result": ("FilterResult", "PairState"),
        "decision.filter.safety_filter": ("SafetyFilter",),
        "fleet.fleet": ("Fleet",),
        "outputs.step": ("Step",),
        "inputs.tf.tree": ("TransformTree",),
        "model.bodies": ("Agents", "Forecasts", "Obstacles"),
        "model.config": ("AgentOverride", "FilterConfig", "Limits", "Uncertainty"),
        "model.status": ("Status",),
        "model.diagnostics": ("Diagnostic", "Level"),
        "model.events": ("ControlChange", "Intervention"),
        "model.reports": ("Odometry", "Track"),
        "settings.building": ("build_settings",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                from scbf_safety.dependencies import borrow_environment

                borrow_environment()
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

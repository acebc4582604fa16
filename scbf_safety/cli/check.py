"""`scbf check`: validate a configuration, and show what follows from it."""

import argparse
import math
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import show, show_table
from scbf_safety.decision.filter.gains import gains_for
from scbf_safety.decision.filter.lanes import lane_margins
from scbf_safety.errors import InputError
from scbf_safety.model.config import FilterConfig
from scbf_safety.paper.theorem import best_theta, theorem_margin
from scbf_safety.settings.building import read_settings
from scbf_safety.settings.config import Settings
from scbf_safety.settings.sensors import nmea_source
from scbf_safety.tools.recordings.scenarios import load_scenario, read_document
from scbf_safety.tools.recordings.traffic import is_situation

_SCENARIO_KEYS = {"filter", "duration", "formation", "obstacles", "ais"}
_Rows = list[tuple[str, str]]


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="validate a configuration or a scenario",
        description="Validate a file, and print the values that follow from it: the least "
        "spacing of parallel lanes, the barrier's gains and the margin of the "
        "paper's Theorem 1.",
    )
    parser.add_argument("file", help="a parameter file, or any scenario that scbf simulate accepts")
    parser.add_argument(
        "--obstacle-speed",
        type=float,
        metavar="M/S",
        help="speed of the fastest obstacle, for Theorem 1 (default: the vehicle's max_speed)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if args.obstacle_speed is not None and not 0 <= args.obstacle_speed < math.inf:
        raise InputError(f"--obstacle-speed must be 0 or more, not {args.obstacle_speed:g}")
    settings, notes = _settings(args.file)
    config = settings.filter
    show(f"{args.file} is valid.")
    rows = [
        ("Method", f"{config.method}, every {config.period:g} s"),
        ("Agents", ", ".join(settings.fleet.commanded)),
    ]
    if config.keep_in is not None or config.keep_out:
        rows.append(
            ("Zones", f"{int(config.keep_in is not None)} keep_in, {len(config.keep_out)} keep_out")
        )
    show_table(rows)
    for note in (*notes, *_source_notes(settings)):
        show(note)
    for agent in (None, *config.overrides):
        show(f"{agent}:" if agent else "Other agents:" if config.overrides else "Every agent:")
        show_table(_derived(config, agent, args.obstacle_speed))
    concerns = "its own methods" if config.method == "predictive" else "one pair of bodies"
    show(f"The paper's Theorem 1 covers only {concerns}. docs/safety.md says what is proved.")
    return 0


def _settings(source: str) -> tuple[Settings, tuple[str, ...]]:
    """The settings in a parameter file or scenario, and notes on what was assumed or repaired."""
    document = read_document(source)
    if is_situation(document) or (isinstance(document, dict) and _SCENARIO_KEYS & document.keys()):
        scenario = load_scenario(source)
        return scenario.settings, scenario.notes
    settings = read_settings(Path(source))
    return settings, settings.notes


def _source_notes(settings: Settings) -> list[str]:
    sources = map(nmea_source, settings.sensors.nmea_sources)
    return [
        f"{source} gives AIS and fixes only: gpsd passes on no radar sentences (TTM, TLL). "
        "Give a radar its own entry in nmea_sources."
        for source in sources
        if source.kind == "gpsd"
    ]


def _derived(config: FilterConfig, agent: str | None, obstacle_speed: float | None) -> _Rows:
    """The table of derived values, starting with those that matter to the method in use."""
    limits = config.limits_of(agent) if agent else config.limits
    sizes = [
        ("Separation", f"{config.separation_of(agent) if agent else config.separation:g} m"),
        ("Turn radius", f"{limits.max_speed / limits.turn_rate:.4g} m at max_speed"),
    ]
    gains = gains_for(config, agent)
    for name, unit in (("gamma0", "1/s"), ("gamma2", "1/s"), ("theta", "rad")):
        origin = "derived" if getattr(config, name) is None else "given"
        sizes.append((name, f"{getattr(gains, name):.4g} {unit} ({origin})"))
    theorem = _theorem(config, agent, obstacle_speed)
    if config.method != "predictive":
        return [*theorem, *sizes]
    is_asked_for = obstacle_speed is not None or config.theta is not None
    return [*_lanes(config, agent), *sizes, *(theorem if is_asked_for else ())]


def _lanes(config: FilterConfig, agent: str | None) -> _Rows:
    margins = lane_margins(config, agent)
    spacing = math.ceil(sum(margins.values()) * 10) / 10
    parts = " + ".join(f"{metres:.3g} m {name}" for name, metres in margins.items())
    return [
        ("Lanes", f"the filter intervenes on parallel lanes closer than {spacing:g} m"),
        ("", parts),
    ]


def _theorem(config: FilterConfig, agent: str | None, obstacle_speed: float | None) -> _Rows:
    limits = config.limits_of(agent) if agent else config.limits
    if limits.min_speed == 0:
        return [("Theorem 1", "its guarantee does not apply, since it needs a min_speed above 0")]
    separation = config.separation_of(agent) if agent else config.separation
    gains = gains_for(config, agent)
    speed = limits.max_speed if obstacle_speed is None else obstacle_speed
    obstacle = speed, config.uncertainty.obstacle_acceleration
    margin = theorem_margin(limits, separation, gains.gamma0, gains.theta, *obstacle)
    theta, best = best_theta(limits, separation, gains.gamma0, *obstacle)
    holds = "its condition holds" if margin > 0 else "its guarantee does not apply"
    return [
        ("Theorem 1", f"margin {margin:.3g} 1/s with obstacles up to {speed:g} m/s: {holds}"),
        ("Best theta", f"margin {best:.3g} 1/s as theta nears {theta:.4g} rad"),
    ]

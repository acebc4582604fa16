"""`scbf check`: validate a configuration, and show what follows from it."""

import argparse
import math
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import show, show_table
from scbf_safety.decision.filter.gains import gains_for
from scbf_safety.errors import InputError
from scbf_safety.model.config import FilterConfig
from scbf_safety.paper.theorem import best_theta, theorem_margin
from scbf_safety.settings.building import read_settings
from scbf_safety.settings.config import Settings
from scbf_safety.settings.sensors import nmea_source
from scbf_safety.tools.recordings.scenarios import load_scenario, read_document
from scbf_safety.tools.recordings.traffic import is_situation

_SCENARIO_KEYS = {"filter", "duration", "formation", "obstacles", "ais"}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="validate a configuration or a scenario",
        description="Validate a file, and print the derived gains and Theorem 1's margin.",
    )
    parser.add_argument("file", help="the filter's parameters, or any scenario of `simulate`")
    parser.add_argument(
        "--obstacle-speed",
        type=float,
        metavar="M/S",
        help="the fastest obstacle, for the theorem (the vehicle's own max_speed)",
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
        rows.append(("Zones", f"{int(config.keep_in is not None)} in, {len(config.keep_out)} out"))
    show_table(rows)
    for note in (*notes, *_source_notes(settings)):
        show(note)
    for agent in (None, *config.overrides):
        show(f"{agent}:" if agent else "Other agents:" if config.overrides else "Every agent:")
        show_table(_derived(config, agent, args.obstacle_speed))
    show("Theorem 1 covers one pair only. See docs/safety.md for what is proved and measured.")
    return 0


def _settings(source: str) -> tuple[Settings, tuple[str, ...]]:
    """With the notes on what was assumed, repaired or left out."""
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


def _derived(
    config: FilterConfig, agent: str | None, obstacle_speed: float | None
) -> list[tuple[str, str]]:
    limits = config.limits_of(agent) if agent else config.limits
    separation = config.separation_of(agent) if agent else config.separation
    gains = gains_for(config, agent)
    speed = limits.max_speed if obstacle_speed is None else obstacle_speed
    obstacle = speed, config.uncertainty.obstacle_acceleration
    margin = theorem_margin(limits, separation, gains.gamma0, gains.theta, *obstacle)
    theta, best = best_theta(limits, separation, gains.gamma0, *obstacle)

    def gain(name: str, unit: str) -> tuple[str, str]:
        origin = "derived" if getattr(config, name) is None else "given"
        return name, f"{getattr(gains, name):.4g} {unit} ({origin})"

    holds = "its condition holds" if margin > 0 else "its guarantee does not apply"
    return [
        ("Separation", f"{separation:g} m"),
        ("Turn radius", f"{limits.max_speed / limits.turn_rate:.4g} m at max_speed"),
        gain("gamma0", "1/s"),
        gain("gamma2", "1/s"),
        gain("theta", "rad"),
        ("Theorem 1", f"margin {margin:.3g} 1/s with obstacles up to {speed:g} m/s: {holds}"),
        ("Best theta", f"margin {best:.3g} 1/s as theta nears {theta:.4g} rad"),
    ]

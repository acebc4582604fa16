"""`scbf describe`: what a launch file must know of a file that its own Python cannot read.

It serves `ros/launching.py` alone, and so is left out of the help.
"""

import argparse
import json
from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.recordings.scenarios import load_scenario
from scbf_safety.ros.processes import heard_topics
from scbf_safety.settings.building import parameters_of, read_settings


def register(commands: Any) -> None:
    parser = commands.add_parser("describe")
    parser.add_argument("--config", type=Path)
    parser.add_argument("--scenario")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if args.scenario is not None:
        settings = load_scenario(args.scenario, args.config).settings
    elif args.config:
        settings = read_settings(args.config)
    else:
        raise InputError("give --config or --scenario")
    fleet = settings.fleet
    found = {"agents": fleet.agents, "peers": fleet.peers, "frame": fleet.frame}
    print(
        json.dumps({**found, "inputs": heard_topics(fleet), "parameters": parameters_of(settings)})
    )
    return 0

"""`scbf describe`: print a configuration's vehicles, topics and parameters as JSON.

Launch files call this through `ros/launching.py`, because their own Python may lack the packages
needed to read the configuration. It has no other use, so it is left out of the help.
"""

import argparse
import json
from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.ros.processes import heard_topics, sensor_topics
from scbf_safety.settings.building import parameters_of, settings_of_file
from scbf_safety.settings.parameter_file import read_parameters
from scbf_safety.tools.recordings.scenarios import load_scenario


def register(commands: Any) -> None:
    parser = commands.add_parser("describe")
    parser.add_argument("--config", type=Path)
    parser.add_argument("--scenario")
    parser.add_argument("--node", default="")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if args.scenario is not None:
        settings = load_scenario(args.scenario, args.config).settings
    elif args.config:
        settings = settings_of_file(args.config, read_parameters(args.config, args.node))
    else:
        raise InputError("give --config or --scenario")
    fleet = settings.fleet
    found = {"agents": fleet.agents, "peers": fleet.peers, "frame": fleet.frame}
    found["inputs"] = heard_topics(fleet) + sensor_topics(settings)
    found["commanded"] = fleet.commanded
    found["linked"] = [name for name in fleet.vehicles if settings.autopilot.link_of(name)]
    print(json.dumps({**found, "parameters": parameters_of(settings)}))
    return 0

"""Put the guard's theorem to the test: `python -m benchmarks.guarantee`.

Each method, and the default one under each kind of sabotage, sails the campaign's families that
have ideal vehicles and steady obstacles. A run that starts assured must lose nothing, and in open
water it must stay assured. Every fourth seed runs as `Fleet`, and the rest as the quicker
`SafetyFilter`, which has no tracker to sabotage.
"""

import argparse
import logging
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks import campaign, harbour
from benchmarks.aboard import Aboard
from benchmarks.sabotage import SABOTEURS
from benchmarks.voyage import sail
from scbf_safety import SafetyFilter
from scbf_safety.model.config import METHODS

IDEAL = ("swap", "crossing", "crowd", "extreme", "mixed", "surge", "fast", "drift")
LOOK_AHEAD_ONLY = ("throttle", "starboard", "harbour", "tideway")
PILOTS = (*METHODS, *SABOTEURS)
OF_THE_TRACKER = ("dropping", "crashing")
_ABOARD = 4  # one seed in so many
_PATIENCE = 1.2  # direct passages. By then they have all met, and many will never arrive.


class Run(NamedTuple):
    starts_assured: bool
    is_lost: bool  # separation, or the margin of a zone
    breaks_the_theorem: bool
    closest: float
    commands: int
    assured: int
    refused: int


def run(family: str, pilot: str, seed: int, guard: str = "enforce") -> Run:
    """`pilot` is a method, or a saboteur of the default one."""
    voyage = campaign.voyage_of(family, seed)
    method = pilot if pilot in METHODS else METHODS[0]
    config = replace(voyage.config, method=method, guard=guard)
    voyage, verdicts = replace(voyage, config=config, patience=_PATIENCE), []
    safety = SafetyFilter(config) if seed % _ABOARD else Aboard(voyage)

    def step(*arguments):
        result = safety.step(*arguments)
        verdicts.append((result.assured, result.refused))
        return result

    with SABOTEURS.get(pilot, nullcontext)():
        log = sail(voyage, step)
    assured, refused = np.array(verdicts).swapaxes(0, 1)
    is_lost = log.closest < 1 or harbour.shore_room(log) < 0
    lapses = config.keep_in is None and not assured.all()  # among zones, patience may run out
    verdict = assured[0].all(), is_lost, assured[0].all() and (is_lost or lapses)
    return Run(*verdict, log.closest, assured.size, assured.sum(), refused.sum())


def table_row(name: str, runs: list[Run]) -> str:
    started, commands = [x for x in runs if x.starts_assured], sum(x.commands for x in runs)
    cells = (
        name,
        len(runs),
        len(started),
        sum(each.is_lost for each in started),
        sum(each.is_lost for each in runs if not each.starts_assured),
        f"{min(each.closest for each in runs):.3f}",
        f"{sum(each.assured for each in runs) / commands:.3%}",
        f"{sum(each.refused for each in runs) / commands:.3%}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    families = [*IDEAL, *LOOK_AHEAD_ONLY]
    parser.add_argument("--families", nargs="+", choices=campaign.FAMILIES, default=families)
    parser.add_argument("--pilots", nargs="+", choices=PILOTS, default=PILOTS)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=44, help="runs per family")
    args = parser.parse_args()
    seeds, broken = range(args.seed, args.seed + args.seeds), []

    print("| Pilot | Runs | Assured starts | Lost from those | Lost from others ", end="")
    print("| Closest | Assured | Refused |\n" + "|---" * 8 + "|")
    with ProcessPoolExecutor(initializer=logging.disable) as pool:
        for pilot in args.pilots:
            cases = [
                (family, pilot, seed)
                for family in args.families
                for seed in seeds
                if not (pilot in METHODS[1:] and family in LOOK_AHEAD_ONLY)
                and not (pilot in OF_THE_TRACKER and seed % _ABOARD)
            ]
            if runs := list(pool.map(run, *zip(*cases, strict=True)) if cases else ()):
                print(table_row(pilot, runs), flush=True)
            for case, each in zip(cases, runs, strict=True):
                if case[0] in families and each.breaks_the_theorem:
                    broken.append(" ".join(map(str, case)))
    if broken:
        print("Separation or assurance was lost from an assured start in:", ", ".join(broken))
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())

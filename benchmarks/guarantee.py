"""Put the guard's theorem to the test: `python -m benchmarks.guarantee`.

Each method, and the default one under each kind of sabotage, sails the campaign's families that
have ideal vehicles and steady obstacles. A run that starts assured must stay so, and lose nothing.
"""

import argparse
import logging
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import campaign, harbour
from benchmarks.aboard import Aboard
from benchmarks.sabotage import SABOTEURS
from benchmarks.voyage import sail
from scbf_safety.model.config import METHODS

IDEAL = ("swap", "crossing", "crowd", "extreme", "mixed", "surge", "fast", "drift")
LOOK_AHEAD_ONLY = ("throttle", "starboard", "harbour", "tideway")
PILOTS = (*METHODS, *(name for name in SABOTEURS if name != "nobody"))
_SABOTAGED_PATIENCE = 1.2  # direct passages: they will not arrive, and have long since met


class Run(NamedTuple):
    starts_assured: bool
    is_lost: bool  # separation, or the margin of a zone
    closest: float
    commands: int
    assured: int
    refused: int
    passage: np.ndarray

    @property
    def breaks_the_theorem(self) -> bool:
        return self.starts_assured and (self.is_lost or self.assured < self.commands)


def run(family: str, pilot: str, seed: int, guard: str = "enforce") -> Run:
    """`pilot` is a method, or a saboteur of the default one."""
    voyage = campaign.voyage_of(family, seed)
    method = pilot if pilot in METHODS else METHODS[0]
    voyage = replace(voyage, config=replace(voyage.config, method=method, guard=guard))
    if pilot in SABOTEURS:
        voyage = replace(voyage, patience=_SABOTAGED_PATIENCE)
    aboard = Aboard(voyage)
    with SABOTEURS.get(pilot, SABOTEURS["nobody"])():
        log = sail(voyage, aboard.step)
    assured, passage = np.array(aboard.assured), log.passage[harbour.afloat(voyage, voyage.goal)]
    is_lost = log.closest < 1 or harbour.shore_room(log) < 0
    counts = assured.size, assured.sum(), np.sum(aboard.refused)
    return Run(assured[0].all(), is_lost, log.closest, *counts, passage)


def table_row(name: str, runs: list[Run]) -> str:
    started, commands = [x for x in runs if x.starts_assured], sum(x.commands for x in runs)
    passage = np.concatenate([each.passage for each in runs])
    arrived = np.isfinite(passage)
    cells = (
        name,
        len(runs),
        len(started),
        sum(each.is_lost for each in started),
        sum(each.is_lost for each in runs if not each.starts_assured),
        f"{min(each.closest for each in runs):.3f}",
        f"{sum(each.assured for each in runs) / commands:.3%}",
        f"{sum(each.refused for each in runs) / commands:.3%}",
        f"{arrived.mean():.1%}",
        f"{passage[arrived].mean():.3f}" if arrived.any() else "-",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    families = [*IDEAL, *LOOK_AHEAD_ONLY]
    parser.add_argument("--families", nargs="+", choices=campaign.FAMILIES, default=families)
    parser.add_argument("--pilots", nargs="+", choices=PILOTS, default=PILOTS)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=35, help="runs per family")
    parser.add_argument("--verbose", action="store_true", help="a row for each family too")
    args = parser.parse_args()
    seeds, broken = range(args.seed, args.seed + args.seeds), []

    print("| Pilot | Runs | Assured starts | Lost from those | Lost from others | Closest ", end="")
    print("| Assured | Refused | Arrived | Time |\n" + "|---" * 10 + "|")
    with ProcessPoolExecutor(initializer=logging.disable) as pool:
        for pilot in args.pilots:
            everything = []
            for family in args.families:
                if pilot in METHODS[1:] and family in LOOK_AHEAD_ONLY:
                    continue
                runs = list(pool.map(partial(run, family, pilot), seeds))
                everything += runs
                if args.verbose:
                    print(table_row(f"{pilot}, {family}", runs), flush=True)
                for seed, each in zip(seeds, runs, strict=True):
                    if family in families and each.breaks_the_theorem:
                        broken.append(f"{pilot} {family} {seed}")
            print(table_row(pilot, everything), flush=True)
    if broken:
        print("Separation or assurance was lost from an assured start in:", ", ".join(broken))
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())

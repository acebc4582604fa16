"""Compare the three methods and ORCA on seeded families: `python -m benchmarks.campaign`."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import families, harbour, mixes
from benchmarks.aboard import Aboard
from benchmarks.orca import Orca
from benchmarks.voyage import Voyage, sail
from scbf_safety.model.config import METHODS

COMPARED = (
    families.swap,
    families.crossing,
    families.crowd,
    families.extreme,
    families.mixed,
    families.rough,
    families.weave,
    families.surge,
    families.fast,
    families.sudden,
)
# These need what only the predictive method has.
OWN = (families.drift, families.throttle, families.starboard, harbour.harbour, harbour.tideway)
# This one is sailed beside a filter that believes every report.
SENSED = mixes.sensors
FAMILIES = {family.__name__: family for family in (*COMPARED, *OWN, SENSED)}
CONTENDERS = (*METHODS, "orca", "believer")


class Score(NamedTuple):
    closest: float
    aground: bool
    passage: np.ndarray
    activity: float


def voyage_of(family: str, seed: int) -> Voyage:
    rng = np.random.default_rng([seed, *family.encode()])
    return FAMILIES[family](rng)


def score(family: str, method: str, seed: int) -> Score:
    voyage = voyage_of(family, seed)
    if method == "orca":
        log = sail(voyage, Orca(voyage).step)
    elif method == "believer":
        log = sail(voyage, mixes.Believer(voyage).step)
    else:
        voyage = replace(voyage, config=replace(voyage.config, method=method))
        log = sail(voyage, Aboard(voyage).step)
    reachable = harbour.afloat(voyage, voyage.goal)
    return Score(log.closest, harbour.shore_room(log) < 0, log.passage[reachable], log.activity)


def takes_part(method: str, family: str) -> bool:
    if method == "believer":
        return FAMILIES[family] is SENSED
    return method == "predictive" or FAMILIES[family] in COMPARED


def table_row(family: str, method: str, scores: list[Score]) -> str:
    passage = np.concatenate([each.passage for each in scores])
    arrived = np.isfinite(passage)
    cells = (
        family,
        method,
        len(scores),
        sum(each.closest < 1 for each in scores),
        sum(each.aground for each in scores),
        f"{min(each.closest for each in scores):.3f}",
        f"{arrived.mean():.1%}",
        f"{passage[arrived].mean():.3f}" if arrived.any() else "-",
        f"{np.mean([each.activity for each in scores]):.1f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--methods", nargs="+", choices=CONTENDERS, default=CONTENDERS)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=30, help="runs per family")
    args = parser.parse_args()
    seeds, failed = range(args.seed, args.seed + args.seeds), []

    print("| Family | Method | Runs | Lost | Aground | Closest | Arrived | Time | Activity |")
    print("|---" * 9 + "|")
    with ProcessPoolExecutor() as pool:
        for method in args.methods:
            everything = []
            for family in args.families:
                if not takes_part(method, family):
                    continue
                scores = list(pool.map(partial(score, family, method), seeds))
                print(table_row(family, method, scores), flush=True)
                everything += scores if FAMILIES[family] in COMPARED else []
                for seed, each in zip(seeds, scores, strict=True):
                    if method == "predictive" and (each.closest < 1 or each.aground):
                        failed.append(f"{family} {seed} ({each.closest:.3f})")
            if everything:
                print(table_row("all compared", method, everything), flush=True)
    if failed:
        print("The predictive method failed in:", ", ".join(failed))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

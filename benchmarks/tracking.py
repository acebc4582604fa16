"""The cost of `Fleet`, inputs included: `python -m benchmarks.tracking [--beside CHECKOUT]`.

Each measurement runs in a process of its own, so that another checkout can be timed in turns with
this one. That checkout needs only to be importable: `git worktree add ../release 5662967`.
"""

import argparse
import cmath
import math
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import numpy as np

try:
    from scbf_safety import Fleet, Odometry, Track, build_settings
except ImportError:  # version 0.1.0 did not export them
    from scbf_safety.fleet.fleet import Fleet
    from scbf_safety.fleet.reports import Odometry, Track
    from scbf_safety.fleet.settings import build_settings

AGENTS, TRACKS, PERIOD, SPEED, SPACING = 50, 200, 0.1, 0.55, 45.0
_LIMITS = {"turn_rate": 0.5, "min_speed": SPEED, "max_speed": SPEED, "acceleration": 0.0}
_SECONDS = 90


def periods(tracks: int, seconds: float, noise: float, id_life: float) -> Iterator[float]:
    """Sails boats among tracks at one density, and yields the CPU time of each period."""
    rng, ids = np.random.default_rng(0), [f"boat{k}" for k in range(AGENTS)]
    side = math.ceil(math.sqrt(AGENTS + tracks))
    cells = rng.permutation(side**2)[: AGENTS + tracks]
    places = SPACING * (cells // side + 1j * (cells % side))
    boats, headings = places[:AGENTS].tolist(), rng.uniform(-3, 3, AGENTS).tolist()
    velocities = rng.uniform(0, SPEED, tracks) * np.exp(1j * rng.uniform(-3, 3, tracks))
    courses, ahead = list(headings), (SPEED, 0.0, 0.0, 0.0, 0.0)
    settings = {"agents": ids, "limits": _LIMITS, "separation": 10.0, "period": PERIOD}
    fleet = Fleet(build_settings(settings))
    for tick in range(round(seconds / PERIOD)):
        now = tick * PERIOD
        errors = noise * (rng.normal(size=(2, tracks, 2)) @ [1, 1j])
        seen = (places[AGENTS:] + velocities * now + errors[0], velocities + errors[1] / 10)
        reports = [
            Track(f"{k}-{(now + k) // id_life}", now, position, velocity)
            for k, (position, velocity) in enumerate(zip(*np.array(seen).tolist(), strict=True))
        ]
        inputs = []
        for name, at, heading, course in zip(ids, boats, headings, courses, strict=True):
            pose = (at.real, at.imag, 0, 0, 0, math.sin(heading / 2), math.cos(heading / 2))
            turn = max(-0.5, min(math.remainder(course - heading, math.tau), 0.5))
            inputs.append((name, Odometry(now, "map", pose, (*ahead, 0.0)), (*ahead, turn)))

        began = time.process_time()
        fleet.tracks(now, "map", reports)
        for name, odometry, nominal in inputs:
            fleet.odometry(name, now, odometry)
            fleet.nominal(name, now, nominal)
        commands = fleet.step(now).commands
        yield time.process_time() - began

        for k, name in enumerate(ids):
            turn = commands[name][5] * PERIOD
            boats[k] += cmath.rect(SPEED * PERIOD, headings[k] + turn / 2)
            headings[k] += turn


def in_turns(checkouts: list[Path], tracks: int, noise: float) -> np.ndarray:
    """Each checkout's mean period in ms. They take turns, to see the machine in the same state."""
    command, totals = [sys.executable, __file__, "--serve", str(tracks), str(noise)], []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with ExitStack() as stack:
        workers = [
            stack.enter_context(
                subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(each)}, **pipes)
            )
            for each in checkouts
        ]
        for _ in range(_SECONDS):
            for worker in workers:
                worker.stdin.write("\n")
                totals.append(float(worker.stdout.readline()))
    return 1e3 * np.reshape(totals, (_SECONDS, -1))[1:].mean(axis=0)


def serve(tracks: int, noise: float) -> None:
    """Sail one second for each line of input, and print its mean period."""
    sailing = periods(tracks, _SECONDS, noise, 1e9)
    for _ in sys.stdin:
        print(np.mean(list(islice(sailing, round(1 / PERIOD)))), flush=True)


def memory() -> None:
    """Every track takes a new id each 5 s."""
    tracemalloc.start()
    for tick, _ in enumerate(periods(TRACKS, 180, 0.2, 5.0), 1):
        if tick % 600 == 0:
            megabytes = tracemalloc.get_traced_memory()[0] / 1e6
            print(f"{tick * PERIOD * TRACKS / 5:,.0f} ids: {megabytes:.2f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="another checkout to time")
    parser.add_argument("--serve", nargs=2, type=float, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.serve:
        serve(int(args.serve[0]), args.serve[1])
        return
    checkouts = [Path(__file__).parents[1], *([args.beside.resolve()] if args.beside else [])]
    print(f"The mean period of {AGENTS} agents, in ms.\n")
    print("| Tracks | Noise, m | This checkout | The other | Ratio |\n" + "|---" * 5 + "|")
    for tracks, noise in ((TRACKS, 0.0), (TRACKS, 0.2), (2 * TRACKS, 0.2), (4 * TRACKS, 0.2)):
        ours, *other = in_turns(checkouts, tracks, noise)
        beside = f"{other[0]:.2f} | {ours / other[0]:.2f}" if other else " | "
        print(f"| {tracks} | {noise} | {ours:.2f} | {beside} |", flush=True)
    memory()


if __name__ == "__main__":
    main()

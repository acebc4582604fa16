"""The cost of a step, beside `cbfpy` and as the fleet grows: `python -m benchmarks.speed`."""

import argparse
import resource
import time
from dataclasses import replace

import numpy as np

from benchmarks.families import spaced
from benchmarks.voyage import Target, Voyage, sail
from scbf_safety import FilterConfig, Limits, SafetyFilter

BOAT = FilterConfig(Limits(0.5, 0.55, 0.55, 0.0), separation=10.0, period=0.1)
SPACING = 45.0  # m between boats, on average
_PEER_CALLS = 25  # for each run


def traffic(agents: int, method: str, seconds: float, seed: int = 0) -> Voyage:
    """Boats and a fifth as many obstacles, each crossing a square of the same density."""
    rng, obstacles = np.random.default_rng([seed, agents]), agents // 5
    side, speed = SPACING * np.sqrt(agents), BOAT.limits.max_speed
    places = spaced(rng, agents + obstacles, lambda: complex(*rng.uniform(0, side, 2)), 22.0)
    toward = rng.uniform(0, side, (len(places), 2)) @ [1, 1j] - places
    toward /= abs(toward)
    targets = tuple(
        Target(place, way * rng.uniform(0, speed), BOAT.separation)
        for place, way in zip(places[agents:], toward[agents:], strict=True)
    )
    start = places[:agents]
    goal = start + toward[:agents] * 2 * speed * seconds
    return Voyage(replace(BOAT, method=method), start, goal, targets, patience=0.5)


class Stopwatch:
    """Times every step of one closed loop."""

    def __init__(self, voyage: Voyage, keep_steps: bool = False) -> None:
        self.seconds, self.conflicts, self.steps = [], [], []
        self._filter, self._keep_steps = SafetyFilter(voyage.config), keep_steps
        sail(voyage, self._step)

    def _step(self, now, agents, obstacles, turn_rate, acceleration):
        began = time.perf_counter()
        result = self._filter.step(now, agents, obstacles, turn_rate, acceleration)
        self.seconds.append(time.perf_counter() - began)
        if result.overridden.any():
            self.conflicts.append(self.seconds[-1])
        if self._keep_steps:
            self.steps.append((agents, obstacles, turn_rate, result))
        return result


def time_peer(peer, run: Stopwatch) -> list[tuple[float, float]]:
    """cbfpy on the states of an `scbf` run: each call's time, and its gap from our commands."""
    stride, calls = max(len(run.conflicts) // _PEER_CALLS, 1), []
    peer.reset()
    for k, (*inputs, result) in enumerate(run.steps):
        call = peer.prepare(*inputs)
        if k % stride == 0 and result.overridden.any():
            call()  # compiled, and as warm as our own loop is
            began = time.perf_counter()
            turn_rate = call()
            calls.append((time.perf_counter() - began, abs(turn_rate - result.turn_rate).max()))
    return calls


def cell(seconds: list[float]) -> str:
    return "{:.3f} / {:.3f}".format(*np.percentile(1e3 * np.asarray(seconds), [50, 99]))


def against_the_peer(solvers: list[str]) -> None:
    from benchmarks.peer import Peer

    print("\nSteps with a conflict, median / 99th percentile in ms.\n")
    print(
        "| Agents | scbf | predictive | cbfpy solver | cbfpy | ÷ scbf | ÷ predictive | Gap, rad/s |"
    )
    print("|---" * 8 + "|")
    for agents in (5, 20, 50):
        config, paper, default = replace(BOAT, method="scbf"), [], []
        peers = {solver: Peer(config, agents, agents // 5, solver) for solver in solvers}
        calls = {solver: [] for solver in solvers}
        for seed in range(12):  # in turns, so that all see the machine in the same state
            run = Stopwatch(traffic(agents, "scbf", 200, seed), keep_steps=True)
            paper += run.conflicts
            default += Stopwatch(traffic(agents, "predictive", 200, seed)).conflicts
            for solver, peer in peers.items():
                calls[solver] += time_peer(peer, run)
        for solver in solvers:
            seconds, gaps = zip(*calls[solver], strict=True)
            ratios = [f"{np.median(seconds) / np.median(ours):.1f}" for ours in (paper, default)]
            cells = (agents, cell(paper), cell(default), solver, cell(seconds), *ratios)
            print(f"| {' | '.join(map(str, cells))} | {np.median(gaps):.0e} |", flush=True)


def as_the_fleet_grows() -> None:
    print("Every step, at equal density, median / 99th percentile in ms. No time budget.\n")
    print("| Method | 100 + 20 | 1,000 + 200 | Ratio of medians | Of means | First step |")
    print("|---" * 6 + "|")
    for method in ("predictive", "scbf"):
        small, large = [], []
        for seed in range(2):  # in turns, so that both see the machine in the same state
            for k in range(3):
                small += Stopwatch(traffic(100, method, 100, 3 * seed + k)).seconds
            large += Stopwatch(traffic(1000, method, 100, seed)).seconds
        ratios = [f"{middle(large) / middle(small):.1f}" for middle in (np.median, np.mean)]
        cells = (method, cell(small), cell(large), *ratios, f"{1e3 * large[0]:.0f}")
        print(f"| {' | '.join(cells)} |")
    print(
        f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="*", default=["qpax", "elastiqp"], help="cbfpy's")
    args = parser.parse_args()
    as_the_fleet_grows()  # first, while JAX is not in the memory
    if args.solvers:
        against_the_peer(args.solvers)


if __name__ == "__main__":
    main()

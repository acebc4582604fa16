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
_PEER_CALLS = 150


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
    return Voyage("traffic", replace(BOAT, method=method), start, goal, targets, patience=0.5)


class Stopwatch:
    """Times every step of some closed loops, and keeps their inputs."""

    def __init__(self, voyages: list[Voyage], keep_inputs: bool = False) -> None:
        self.seconds, self.in_conflict, self.runs = [], [], []
        for voyage in voyages:
            self._filter, self._inputs = SafetyFilter(voyage.config), [] if keep_inputs else None
            sail(voyage, self._step)
            self.runs.append(self._inputs)

    def _step(self, now, agents, obstacles, turn_rate, acceleration):
        began = time.perf_counter()
        result = self._filter.step(now, agents, obstacles, turn_rate, acceleration)
        self.seconds.append(time.perf_counter() - began)
        self.in_conflict.append(result.overridden.any())
        if self._inputs is not None:
            self._inputs.append((agents, obstacles, turn_rate, result))
        return result

    @property
    def conflicts(self) -> np.ndarray:
        """The steps in which the filter changed some command."""
        return np.array(self.seconds)[self.in_conflict]


def time_peer(runs: list, backend: str) -> tuple[np.ndarray, float]:
    """cbfpy on the states of `scbf`'s runs: its times, and its median gap from our commands."""
    from benchmarks.peer import Peer

    agents, obstacles, _, _ = runs[0][0]
    config, seconds, gaps = replace(BOAT, method="scbf"), [], []
    stride = max(sum(each[3].overridden.any() for run in runs for each in run) // _PEER_CALLS, 1)
    peer = Peer(config, len(agents.ids), len(obstacles.ids), backend)
    peer.prepare(*runs[0][0][:3])()  # compiles
    for run in runs:
        peer.reset()
        for k, (*inputs, result) in enumerate(run):
            call = peer.prepare(*inputs)
            if k % stride == 0 and result.overridden.any():
                call()  # as warm as our own loop is
                began = time.perf_counter()
                turn_rate = call()
                seconds.append(time.perf_counter() - began)
                gaps.append(abs(turn_rate - result.turn_rate).max())
    return np.array(seconds), float(np.median(gaps))


def cell(seconds: np.ndarray) -> str:
    return "{:.3f} / {:.3f}".format(*np.percentile(1e3 * np.asarray(seconds), [50, 99]))


def against_the_peer(backends: list[str]) -> None:
    print("\nSteps with a conflict, median / 99th percentile in ms.\n")
    print(
        "| Agents | scbf | predictive | cbfpy solver | cbfpy | ÷ scbf | ÷ predictive | Gap, rad/s |"
    )
    print("|---" * 8 + "|")
    for agents in (5, 20, 50):
        paper, default = (
            Stopwatch([traffic(agents, method, 200, seed) for seed in range(4)], method == "scbf")
            for method in ("scbf", "predictive")
        )
        for backend in backends:
            peer, gap = time_peer(paper.runs, backend)
            ratios = [
                f"{np.median(peer) / np.median(ours.conflicts):.1f}" for ours in (paper, default)
            ]
            cells = (agents, cell(paper.conflicts), cell(default.conflicts), backend, cell(peer))
            print(f"| {' | '.join(map(str, (*cells, *ratios)))} | {gap:.0e} |", flush=True)


def as_the_fleet_grows() -> None:
    print("Every step, at equal density, median / 99th percentile in ms. No time budget.\n")
    print("| Method | 100 + 20 | 1,000 + 200 | Ratio of medians | Of means | First step |")
    print("|---" * 6 + "|")
    for method in ("predictive", "scbf"):
        small, large = [], []
        for seed in range(2):  # in turns, so that both see the machine in the same state
            small += Stopwatch([traffic(100, method, 100, 3 * seed + k) for k in range(3)]).seconds
            large += Stopwatch([traffic(1000, method, 100, seed)]).seconds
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

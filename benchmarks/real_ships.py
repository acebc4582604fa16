"""The filter beside a tuned velocity obstacle: `python -m benchmarks.real_ships RECORDING`.

The baseline is tuned for each kind of report and each speed, on encounters of another seed. Then
both sail the same fresh encounters, half of them conflicts and half near passes. The filter is
told only the boat's limits.
"""

import argparse
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from benchmarks.crossing import Crossing
from benchmarks.velocity_obstacle import GRID
from scbf_safety import build_settings
from scbf_safety.tools.assessment.area import TrafficArea, read_area
from scbf_safety.tools.assessment.encounters import Encounters
from scbf_safety.tools.assessment.figures import mean, share
from scbf_safety.tools.assessment.trial import Trials
from scbf_safety.tools.assessment.vehicle import AssessedVehicle
from scbf_safety.tools.recordings.ais.log import AisLog

SPEEDS = (2.0, 5.0)  # m/s: a survey boat and a launch
RADIUS = 100.0  # m to keep from every ship
REPORTS = {"every 10 s": 10.0, "as recorded": None}  # a receiver aboard, and a feed from ashore
_REACH = 50_000.0  # m about the recording's busiest place, as `scbf assess` takes by default

Scores = NDArray[np.void]  # a row for each encounter, conflicts and near passes in turn


def boat(speed: float) -> AssessedVehicle:
    limits = {"turn_rate": 0.2, "min_speed": speed, "max_speed": speed, "acceleration": 0.0}
    parameters = {"agents": ["boat"], "limits": limits, "separation": RADIUS, "period": 1.0}
    return AssessedVehicle("boat", speed, build_settings(parameters), parameters)


def crossings(
    area: TrafficArea, speed: float, interval: float | None, seed: int, count: int
) -> Iterator[Crossing]:
    vehicle = boat(speed)
    source, trials = Encounters(vehicle, area, seed), Trials(vehicle, area, interval, None)
    return (Crossing(vehicle, trials.of(source.draw(k))) for k in range(1, count + 1))


def mean_time(scores: Scores) -> Any:
    """Of the runs that arrived."""
    return np.ma.masked_invalid(scores["time"]).mean(axis=0).filled(np.inf)


def best_tuning(scores: Scores, longest: float = np.inf) -> int:
    """The column with the fewest runs that lose separation or never arrive, and then the quickest.

    Columns whose mean time is over `longest` come last.
    """
    failures = ((scores["closest"] < 1) | np.isinf(scores["time"])).sum(axis=0)
    time = mean_time(scores)
    return int(np.lexsort((time, failures, np.maximum(time - longest, 0)))[0])


def chance(ours: NDArray[np.bool_], theirs: NDArray[np.bool_]) -> float:
    """The p-value of McNemar's exact test, which counts the runs that only one of two loses."""
    differing = int((ours != theirs).sum())
    return stats.binomtest(int((ours & ~theirs).sum()), differing).pvalue if differing else 1.0


def compare(
    pool: Executor, area: TrafficArea, interval: float | None, args: argparse.Namespace
) -> dict[str, Scores]:
    """The scores of the filter and of two tunings of the baseline, over both speeds."""
    parts = []
    for speed in SPEEDS:
        draw = partial(crossings, area, speed, interval, count=args.encounters)
        fresh = list(draw(args.seed))
        ours = np.stack(list(pool.map(Crossing.with_filter, fresh)))
        every = partial(Crossing.with_baseline, tunings=GRID)
        practice = np.stack(list(pool.map(every, draw(args.tuning_seed))))
        chosen = [GRID[best_tuning(practice, x)] for x in (np.inf, mean_time(ours).item())]
        print(f"At {speed:g} m/s: safest {chosen[0]}, as quick {chosen[1]}", flush=True)
        theirs = list(pool.map(partial(Crossing.with_baseline, tunings=chosen), fresh))
        parts.append(np.hstack([ours, np.stack(theirs)]))
    names = "The filter", "Velocity obstacle, safest", "Velocity obstacle, as quick"
    return dict(zip(names, np.vstack(parts).T, strict=True))


def table_row(reports: str, pilot: str, scores: Scores, ours: Scores) -> str:
    def rate(events: NDArray[np.bool_]) -> str:
        return _with_interval(share(events.tolist()), ".1%")

    lost, arrived = scores["closest"] < 1, np.isfinite(scores["time"])
    cells: Sequence[str] = (
        reports,
        pilot,
        rate(lost[::2]),
        "" if scores is ours else f"{chance(ours['closest'][::2] < 1, lost[::2]):.2g}",
        rate(lost[1::2]),
        rate(arrived),
        _with_interval(mean(scores["time"][arrived].tolist()), ".2f"),
        _with_interval(mean(scores["activity"].tolist()), ".1f"),
    )
    return f"| {' | '.join(cells)} |"


def _with_interval(figure: dict[str, Any] | None, style: str) -> str:
    if figure is None:
        return "-"
    low, high = figure["interval"]
    return f"{figure['value']:{style}} ({low:{style}} to {high:{style}})"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path, help="AIS, in any format that `scbf tracks` reads")
    parser.add_argument("--encounters", type=int, default=400, help="at each speed (%(default)s)")
    parser.add_argument("--seed", type=int, default=2, help="of the encounters that are reported")
    parser.add_argument(
        "--tuning-seed", type=int, default=1, help="of those that tune the baseline"
    )
    args = parser.parse_args(arguments)
    if args.seed == args.tuning_seed:
        parser.error("--seed must differ from --tuning-seed")
    if args.encounters < 2 or args.encounters % 2:
        parser.error("--encounters must be a positive even number")

    area, rows = read_area(AisLog(args.recording), None, _REACH, RADIUS), []
    with ProcessPoolExecutor() as pool:
        for reports, interval in REPORTS.items():
            print(f"Reports {reports}:", flush=True)
            scores = compare(pool, area, interval, args)
            rows += [table_row(reports, *each, scores["The filter"]) for each in scores.items()]
    print("\n| Reports | Pilot | Unresolved | p | Induced | Arrived | Time | Activity |")
    print("|---" * 8 + "|", *rows, sep="\n")


if __name__ == "__main__":
    main()

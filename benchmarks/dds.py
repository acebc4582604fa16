"""The filter node over DDS: its delay beside a bare relay's, and five minutes with 50 agents.

    python -m benchmarks.dds [--seconds 30] [--endurance 300]

Each contender is a process with a namespace and a fleet of its own. They take turns within every
period of one run, so a busy computer slows them alike.
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from benchmarks.dds_fleet import PERIOD, SETTINGS, Traffic
from scbf_safety.ros.domain import private_domain
from scbf_safety.ros.processes import node_process, ros_arguments
from scbf_safety.ros.spin import ros_context, spin

CONTENDERS = {"spin": "relay, rclpy.spin", "events": "relay, events executor", "filter": "filter"}
_WARM_UP = 30  # answered rounds
_PATIENCE = 180.0  # s for that; a first start compiles


class Race(Node):
    """Runs the contenders' fleets. Measuring starts once every one of them has warmed up."""

    def __init__(self, contenders: list[str], agents: int) -> None:
        super().__init__("race")
        self._vehicles = Node("vehicles")
        self.fleets = [Traffic(self._vehicles, name, agents) for name in contenders]
        self.counters: dict[str, str] = {}  # the filter's own, as last heard
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        turns = itertools.cycle([act for fleet in self.fleets for act in (fleet.move, fleet.plan)])
        self.create_timer(PERIOD / 2 / len(contenders), lambda: next(turns)())

    def run(self, seconds: float) -> tuple[float, int]:
        """The last contender's share of a core, and the periods that the filter says it missed."""
        with ExitStack() as stack:
            processes = [stack.enter_context(_contender(fleet)) for fleet in self.fleets]
            stack.callback(self._vehicles.destroy_node)
            marks: list[np.ndarray] = []
            started = time.monotonic()

            def mark() -> None:
                missed = int(self.counters["missed periods"])
                marks.append(np.array([time.monotonic(), cpu_time(processes[-1].pid), missed]))

            def is_over() -> bool:
                if any(process.poll() is not None for process in processes):
                    raise RuntimeError("a contender has ended early")
                warm = self.counters and all(len(f.rounds) > _WARM_UP for f in self.fleets)
                if not marks and time.monotonic() - started > _PATIENCE:
                    raise RuntimeError("a contender does not answer")
                if warm and not marks:
                    mark()
                    for fleet in self.fleets:
                        fleet.forget()
                return bool(marks) and time.monotonic() - marks[0][0] > seconds

            if not spin(self, until=is_over):
                raise KeyboardInterrupt
            mark()
        elapsed, cpu, missed = marks[1] - marks[0]
        return cpu / elapsed, int(missed)

    def _on_diagnostics(self, array: DiagnosticArray) -> None:
        self.counters = {entry.key: entry.value for entry in array.status[0].values}


@contextmanager
def _contender(fleet: Traffic) -> Iterator[subprocess.Popen]:
    ros = [*ros_arguments({}, {"__ns": f"/{fleet.namespace}"}), "--log-level", "fatal"]
    with tempfile.TemporaryDirectory() as folder:
        if fleet.namespace == "filter":
            Path(folder, "filter.yaml").write_text(yaml.safe_dump(SETTINGS | {"agents": fleet.ids}))
            with node_process(
                "safety_filter", ["--config", "filter.yaml", *ros], Path(folder)
            ) as node:
                yield node
        else:
            script = Path(__file__).with_name("dds_relay.py")
            with subprocess.Popen(
                [sys.executable, script, fleet.namespace, *fleet.ids, *ros]
            ) as relay:
                try:
                    yield relay
                finally:
                    relay.kill()


def cpu_time(pid: int) -> float:
    """Of all the process's threads, those of DDS included."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def delays(agents: int, seconds: float) -> None:
    """Print each contender's delay, and the filter's over it."""
    race = Race(list(CONTENDERS), agents)
    race.run(seconds)
    ours = race.fleets[-1]
    print(f"\n{agents} agents, {ours.overridden / len(ours.commands):.0%} of commands overridden")
    print(f"{'ms':24}{'round: median':>14}{'p99':>7}{'filter/this':>13}{'one command':>13}")
    for fleet in race.fleets:
        median, worst = np.percentile(fleet.rounds, [50, 99]) * 1e3
        ratio, single = np.median(ours.rounds) * 1e3 / median, np.median(fleet.commands) * 1e3
        name = CONTENDERS[fleet.namespace]
        print(f"{name:24}{median:14.2f}{worst:7.2f}{ratio:13.2f}{single:13.2f}")


def endurance(agents: int, seconds: float) -> None:
    """Print whether the filter kept its period, and what that cost."""
    race = Race(["filter"], agents)
    share, missed = race.run(seconds)
    (fleet,) = race.fleets
    print(
        f"\n{agents} agents at {1 / PERIOD:g} Hz for {seconds:g} s: {missed} missed periods, "
        f"{fleet.unanswered} of {len(fleet.rounds) + fleet.unanswered} rounds unanswered, "
        f"slowest round {max(fleet.rounds) * 1e3:.1f} ms, {share:.0%} of a core"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=30.0, help="of each delay run; 0 skips")
    parser.add_argument("--endurance", type=float, default=300.0, help="seconds; 0 skips")
    args = parser.parse_args()
    with private_domain(), ros_context():
        for agents in (5, 50) if args.seconds else ():
            delays(agents, args.seconds)
        if args.endurance:
            endurance(50, args.endurance)


if __name__ == "__main__":
    main()

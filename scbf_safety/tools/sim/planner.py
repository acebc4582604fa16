"""A scenario's planner, which the offline loop and the `formation` node both drive."""

from collections.abc import Mapping

from scbf_safety.model.reports import Odometry, Twist, planar_twist
from scbf_safety.tools.guidance.controller import Motion
from scbf_safety.tools.sim.faults.kinds import in_force
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.world.motion import motion_of

STAMP_DIGITS = 5  # a float holds a Unix time to a quarter of a microsecond


class Planner:
    """Computes nominal commands from the same odometry as the filter gets, faults included."""

    def __init__(self, scenario: Scenario) -> None:
        self._guidance, self._epoch = scenario.guidance(), scenario.epoch
        self._mirrors = [fault for fault in scenario.spec.faults if fault.kind == "mirrored"]

    def commands(self, odometry: Mapping[str, Odometry]) -> dict[str, Twist]:
        """The nominal command of each agent, for one step's odometry."""
        motions = {}
        for agent, report in odometry.items():
            position, velocity, heading, _ = motion_of(report, body_twist=True)
            motions[agent] = Motion(position, heading, velocity)
        commands = {}
        for agent, (speed, turn_rate) in self._guidance.step(motions).items():
            time = round(odometry[agent].stamp - self._epoch, STAMP_DIGITS)
            sign = (-1) ** len(in_force(self._mirrors, agent, time))
            commands[agent] = planar_twist(speed, sign * turn_rate)
        return commands

"""Spoils the commands on their way to the vehicles."""

from collections import deque
from collections.abc import Sequence

from scbf_safety.tools.sim.faults.kinds import in_force
from scbf_safety.tools.sim.schema import FaultSpec


class FaultyHelm:
    """What one vehicle makes of its commands. Call `obeyed` once in every tick."""

    def __init__(self, agent: str, faults: Sequence[FaultSpec], period: float) -> None:
        self._agent, self._period = agent, period
        self._faults = [fault for fault in faults if agent in fault.body]
        longest = sum(self._ticks(fault) for fault in self._faults)
        self._turn_rates: deque[float] = deque(maxlen=longest + 1)

    def obeyed(
        self, time: float, speed: float, command: tuple[float, float]
    ) -> tuple[float, float]:
        """The set-point and turn rate that act, given the vehicle's speed and those it was sent."""
        set_point, faults = command[0], in_force(self._faults, self._agent, time)
        self._turn_rates.appendleft(command[1])
        delay = sum(map(self._ticks, faults))
        turn_rate = self._turn_rates[delay] if delay < len(self._turn_rates) else 0.0
        for fault in faults:
            if fault.kind == "manual":
                return speed, fault.turn_rate or 0.0
            turn_rate *= -1.0 if fault.kind == "mirrored" else fault.gain or 1.0
        return set_point, turn_rate

    def _ticks(self, fault: FaultSpec) -> int:
        return round((fault.delay or 0.0) / self._period)

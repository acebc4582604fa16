"""Applies steering faults to the commands on their way to the vehicles."""

from collections import deque
from collections.abc import Sequence

from scbf_safety.tools.sim.faults.kinds import in_force
from scbf_safety.tools.sim.schema import FaultSpec


class FaultyHelm:
    """The steering faults of one vehicle. Call `obeyed` exactly once in every step."""

    def __init__(self, agent: str, faults: Sequence[FaultSpec], period: float) -> None:
        self._agent, self._period = agent, period
        self._faults = [fault for fault in faults if agent in fault.body]
        longest = sum(self._ticks(fault) for fault in self._faults)
        self._turn_rates: deque[float] = deque(maxlen=longest + 1)

    def obeyed(
        self, time: float, speed: float, command: tuple[float, float]
    ) -> tuple[float, float]:
        """The (speed, turn rate) that take effect, given the current `speed` and the `command`."""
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

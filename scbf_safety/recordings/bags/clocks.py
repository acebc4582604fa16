"""One timeline for a bag whose stamps and arrival times run on different clocks.

A simulator's stamps start at zero and run slower or faster than the recorder's clock, and each
vehicle's computer has its own idea of the time. Velocities hold per second of stamps, so the
timeline follows the stamps of one odometry topic, and everything else is fitted to it.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from scbf_safety.fleet.messages import read_stamp
from scbf_safety.recordings.bags.reader import Bag
from scbf_safety.recordings.bags.scanning import Channel

_SAMPLES = 2_000  # of the topic that sets the timeline
_STEADY = 0.25  # s by which the delay of messages may vary between two clocks that keep pace


class Timeline:
    """Maps the recorder's time to the time on which the filter runs, and back."""

    def __init__(self, bag: Bag, reference: Channel, delay: float) -> None:
        """Stamps that arrive within `delay` seconds are taken to be on the recorder's clock."""
        self._bag = bag
        self.note = ""
        self._offset = 0.0
        self._knots: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None
        received, stamps = self._pairs(reference, _SAMPLES)
        if not stamps.any() and received.any():
            self.note = f"{reference.topic} has no stamps; arrival times are used."
        elif (lag := _steady(received - stamps)) is None:
            self._follow(reference, received, stamps)
        elif not -_STEADY <= lag <= delay:
            self._offset = -lag
            self.note = (
                f"The stamps of {reference.topic} are {abs(lag):.1f} s "
                f"{'behind' if lag > 0 else 'ahead of'} the recorder's clock; replay follows them."
            )

    def time_of(self, received: float) -> float:
        """The filter's time when a message arrived."""
        if self._knots is None:
            return received + self._offset
        return float(np.interp(received, *self._knots))

    def received_at(self, time: float) -> float:
        """The recorder's time at a time of the filter's."""
        if self._knots is None:
            return time - self._offset
        return float(np.interp(time, *self._knots[::-1]))

    def shift_of(self, channel: Channel, delay: float) -> float | None:
        """What to add to a topic's stamps; None if only its arrival times can be trusted."""
        received, stamps = self._pairs(channel, 200)
        lags = np.array([self.time_of(each) for each in received]) - stamps
        if not len(lags) or np.mean((lags >= -_STEADY) & (lags <= delay)) >= 0.9:
            return 0.0
        return _steady(lags) if stamps.any() else None

    def _pairs(self, channel: Channel, count: int) -> Iterable[NDArray[np.float64]]:
        sample = self._bag.sample(channel, count)
        pairs = [(received, read_stamp(message.header.stamp)) for received, message in sample]
        return np.reshape(pairs, (-1, 2)).T

    def _follow(
        self, reference: Channel, received: NDArray[np.float64], stamps: NDArray[np.float64]
    ) -> None:
        gaps, steps = np.diff(received), np.diff(stamps)
        forward = (gaps > 0) & (steps > 0)
        pace = float(np.median(steps[forward] / gaps[forward])) if forward.any() else 1.0
        # Where the stamps jump (a simulator reset, a first GPS fix), time goes on at its pace.
        jumps = (steps < -_STEADY) | (steps > 10 * pace * gaps + 5)
        steps = np.where(jumps, pace * gaps, steps) if forward.any() else gaps
        times = np.maximum.accumulate(stamps[0] + np.append(0, np.cumsum(steps)))
        if received[-1] > received[0] and times[-1] > times[0]:
            pace = (times[-1] - times[0]) / (received[-1] - received[0])
        margin = 1e6  # s; other topics begin earlier and end later
        self._knots = (
            np.r_[received[0] - margin, received, received[-1] + margin],
            np.r_[times[0] - pace * margin, times, times[-1] + pace * margin],
        )
        self.note = (
            f"The stamps of {reference.topic} run at {pace:.2f} times the recorder's clock; "
            "replay follows them"
        ) + (f", bridging {jumps.sum()} jumps." if jumps.any() else ".")


def _steady(lags: NDArray[np.float64]) -> float | None:
    """The usual lag, if nearly all are close to it."""
    usual = float(np.median(lags)) if len(lags) else 0.0
    return usual if np.sum(abs(lags - usual) > _STEADY) <= 0.05 * len(lags) else None

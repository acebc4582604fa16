"""One timeline for a bag whose stamps and arrival times run on different clocks.

A simulator's stamps start at zero and run slower or faster than the recorder's clock, and each
vehicle's computer has its own idea of the time. Velocities hold per second of stamps, so the
timeline follows the stamps of one odometry topic, and everything else is fitted to it.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.messages import read_stamp
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel

_SAMPLES = 2_000  # of the topic that sets the timeline
_STEADY = 0.25  # s by which the delay of messages may vary between two clocks of the same rate
_LONGEST_STALL = 60.0  # s for which a link may delay messages; a larger lag means another clock
_CATCHING_UP = 5.0  # s within which fresh messages follow one that they overtook
_BURST = 4.0  # times their usual rate at which messages arrive when a stalled link recovers


class BagClock:
    """Maps the recorder's time to the time on which the filter runs, and back."""

    def __init__(self, bag: Bag, reference: Channel, delay: float) -> None:
        """Fit the clock to `reference`. Stamps up to `delay` s old count as on the same clock."""
        self._bag = bag
        self.note = ""
        self._offset = 0.0
        self._knots: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None
        received, stamps = self._pairs(reference, _SAMPLES)
        if not stamps.any() and received.any():
            self.note = f"{reference.topic} has no stamps; arrival times are used."
        elif (lag := _steady(received, received - stamps)) is None:
            self._follow(reference, received, stamps)
        elif not -_STEADY <= lag <= delay:
            self._offset = -lag
            self.note = (
                f"The stamps of {reference.topic} are {abs(lag):.1f} s "
                f"{'behind' if lag > 0 else 'ahead of'} the recorder's clock; replay follows them."
            )

    def arrival(self, received: float) -> float:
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
        lags = np.array([self.arrival(each) for each in received]) - stamps
        if not len(lags) or np.mean((lags >= -_STEADY) & (lags <= delay)) >= 0.9:
            return 0.0
        lag = _steady(received, lags) if stamps.any() else None
        return 0.0 if lag is not None and -_STEADY <= lag <= delay else lag

    def _pairs(self, channel: Channel, count: int) -> Iterable[NDArray[np.float64]]:
        sample = self._bag.sample(channel, count)
        pairs = [(received, read_stamp(message.header.stamp)) for received, message in sample]
        return np.reshape(pairs, (-1, 2)).T

    def _follow(
        self, reference: Channel, received: NDArray[np.float64], stamps: NDArray[np.float64]
    ) -> None:
        pace = _pace(received, stamps)
        timely = ~_overtaken(received, stamps, pace)
        received, stamps = received[timely], stamps[timely]
        gaps, steps = np.diff(received), np.diff(stamps)
        forward = (gaps > 0) & (steps > 0)
        # Where the stamps jump (a simulator reset, a first GPS fix), time goes on at its pace.
        jumps = (steps < -_STEADY) | (steps > 10 * pace * gaps + 5)
        steps = np.where(jumps, pace * gaps, steps) if forward.any() else gaps
        times = np.maximum.accumulate(stamps[0] + np.append(0, np.cumsum(steps)))
        # Of messages that came in a burst, only the last tells the time.
        last = np.append(steps <= _BURST * pace * gaps, True)
        if last.sum() > 1:
            received, times = received[last], times[last]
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


def _steady(received: NDArray[np.float64], lags: NDArray[np.float64]) -> float | None:
    """The lag of an undelayed message, or None if that changes over the recording.

    A slow link adds to the lag only for a while, whereas another clock changes it for good.
    """
    usual = float(np.median(lags)) if len(lags) else 0.0
    if np.sum(abs(lags - usual) > _STEADY) <= 0.05 * len(lags):
        return usual
    least = float(np.sort(lags)[len(lags) // 100])  # one wild stamp must not set it
    prompt = received[abs(lags - least) <= _STEADY]
    throughout = np.ptp(prompt) >= 0.9 * np.ptp(received)
    return least if throughout and np.mean(lags - least > _LONGEST_STALL) <= 0.05 else None


def _pace(received: NDArray[np.float64], stamps: NDArray[np.float64]) -> float:
    """Seconds of stamps per second of the recorder, over stretches that outlast a burst."""
    stretch = max(len(stamps) // 10, 1)
    gaps, steps = (each[stretch:] - each[:-stretch] for each in (received, stamps))
    forward = (gaps > 0) & (steps > 0)
    return float(np.median(steps[forward] / gaps[forward])) if forward.any() else 1.0


def _overtaken(
    received: NDArray[np.float64], stamps: NDArray[np.float64], pace: float
) -> NDArray[np.bool_]:
    """Mark the messages that arrived after newer ones.

    A jump of the clock differs from a late message in that the earlier lag does not come back.
    """
    lags = pace * (received - received[0]) - stamps
    late, newest = np.zeros(len(stamps), bool), 0
    for index, stamp in enumerate(stamps):
        if 0 < stamps[newest] - stamp < _LONGEST_STALL:
            end = max(np.searchsorted(received, received[index] + _CATCHING_UP), index + 2)
            following = lags[index + 1 : end]
            late[index] = not len(following) or following.min() <= lags[newest] + _STEADY
        if not late[index]:
            newest = index
    return late

"""Downsamples a long run to the frames that its report shows."""

from typing import NamedTuple

from scbf_safety.tools.sim.record import Frame

MAX_SAMPLES = 1_200
MAX_BODY_SAMPLES = 120_000  # about 3 MB of page
_MIN_SAMPLES = 50


class Sample(NamedTuple):
    """A frame, and the smallest ratio of distance to limit since the previous frame."""

    frame: Frame
    ratio: float


class Samples:
    """Splits a run into equal intervals, and keeps the frame of closest approach in each.

    Downsampling therefore never hides the worst loss of separation.
    """

    def __init__(self) -> None:
        self._stretches: list[Sample] = []
        self._ends: list[Sample] = []
        self._stride = 1
        self._seen = 0
        self._room = MAX_SAMPLES

    def add(self, frame: Frame, ratio: float) -> None:
        """Offer the next frame."""
        sample = Sample(frame, ratio)
        self._ends = [*(self._ends[:1] or [sample]), sample]
        self._room = min(self._room, max(MAX_BODY_SAMPLES // (len(frame.ids) or 1), _MIN_SAMPLES))
        if self._seen % self._stride == 0:
            self._stretches.append(sample)
        else:
            self._stretches[-1] = _closest([self._stretches[-1], sample])
        self._seen += 1
        if len(self._stretches) > self._room:
            starts = range(0, len(self._stretches), 2)
            self._stretches = [_closest(self._stretches[k : k + 2]) for k in starts]
            self._stride *= 2

    def kept(self) -> list[Sample]:
        """The chosen frames in order of time, including the first and last frame of the run."""
        chosen = [*self._ends[:1], *self._stretches, *self._ends[1:]]
        return list({id(sample): sample for sample in chosen}.values())


def _closest(samples: list[Sample]) -> Sample:
    # Rounded, so that noise in a steady distance does not make the spacing uneven.
    return min(samples, key=lambda sample: (sample.ratio >= 1, round(sample.ratio, 6)))

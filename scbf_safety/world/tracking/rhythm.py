"""How often a source reports one body, and so how long a silence means that the body is gone."""

import math

_FADING = 0.9  # a long gap is remembered for some twenty reports
_MISSED = 10  # reports in a row; a radio link that loses half of them does so once in a thousand
LEAST_SILENCE = 30.0  # s; a body that passes behind another, or through clutter, is back by then
_SCAN = 3.2  # s; a radar's antenna turns faster than this, and a slower source is a radio


class Rhythm:
    """The gaps between a track's reports.

    Attributes:
        born, heard: when its source first and last spoke of it, if only to repeat itself.
        interval, longest: the last gap, and the longest of late. Zero before the second report.
        lapse: the longest gap of all, after which the source spoke again.
    """

    __slots__ = ("_watched", "born", "heard", "interval", "lapse", "longest")

    def __init__(self, now: float) -> None:
        self.born = self.heard = now
        self.interval = self.longest = self.lapse = self._watched = 0.0

    def add(self, interval: float) -> None:
        """Take the gap between two measurements."""
        self.interval, self.longest = interval, max(interval, _FADING * self.longest)
        self.lapse, self._watched = max(interval, self.lapse), self._watched + interval

    def patience(self, at_rest: bool) -> float:
        """The silence that ends the track, s. It is infinite where the rhythm proves nothing.

        That is so until more than one burst has been heard, and for a radio aboard a ship at rest:
        AIS slows from seconds to minutes when the anchor goes down.
        """
        is_known = self._watched - self.longest > _SCAN / 2
        if not is_known or (at_rest and self.longest > _SCAN):
            return math.inf
        return max(_MISSED * self.longest, 2 * self.lapse, LEAST_SILENCE)

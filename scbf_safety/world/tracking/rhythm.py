"""How often a source reports one body, and so how long a silence means that the body is gone."""

import math

_FADING = 0.9  # a long gap is remembered for some twenty reports
_MISSED = 10  # reports in a row; a radio link that loses half of them does so once in a thousand
LEAST_SILENCE = 30.0  # s; a body that passes behind another, or through clutter, is back by then
_SCAN = 3.2  # s; a radar's antenna turns faster than this, and a slower source is a radio


class Rhythm:
    """The gaps between a track's reports, s.

    Attributes:
        born, heard: the times of its first and last report, repeats included.
        interval, longest: the last gap, and the longest recent one. Zero before the second report.
        lapse: the longest gap ever after which reports resumed.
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
        """The silence that ends the track, s. Infinite if the report interval is no guide.

        That is the case until more than one burst has been received, and for a ship at rest that
        reports by radio: AIS slows from seconds to minutes at anchor.
        """
        is_known = self._watched - self.longest > _SCAN / 2
        if not is_known or (at_rest and self.longest > _SCAN):
            return math.inf
        return max(_MISSED * self.longest, 2 * self.lapse, LEAST_SILENCE)

"""Tracks that may be of one body, as when radar and AIS both report a ship.

Companions take the largest of their radii, and are avoided as one disc while that wastes little
room. Neither changes the other's estimate, so a wrong pairing cannot hide a body.
"""

import math
from collections.abc import Iterable, Iterator, Mapping

from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.disc import Coasting, Disc, around, disc_of
from scbf_safety.world.tracking.gates import coincide, only_cross
from scbf_safety.world.tracking.source_track import SLACK, SourceTrack


class Companions:
    """`of` has each track's companions, for the tracks that have any.

    The tracks on a topic in `outlines` are pieces of bodies, as a lidar's are. They lie close
    together, and are no companions of one another.
    """

    def __init__(self) -> None:
        self.of: dict[SourceTrack, dict[SourceTrack, None]] = {}
        self.outlines: set[str] = set()

    def judge(
        self, scales: Scales, track: SourceTrack, neighbours: Iterable[SourceTrack], newborn: bool
    ) -> None:
        """Pair a newly reported track with the neighbours that coincide, and unpair the others.

        A pair is re-evaluated only when its slower source reports. Until then, the faster source
        may be following a turn that the slower one has not yet shown.
        """
        pieces = track.topic if track.topic in self.outlines else None
        for other in (*neighbours, *(() if newborn else self.of.get(track, ()))):
            if other is track or other.topic == pieces:
                continue
            if newborn or _slowness(other) <= 2 * _slowness(track):
                if coincide(scales, track, other):
                    if newborn or not only_cross(track, other):
                        self._pair(track, other)
                elif not newborn:
                    self._part(track, other)

    def inherit(self, track: SourceTrack, before: SourceTrack) -> None:
        """Give a track the companions of the one that it continues."""
        for other in list(self.of.get(before, ())):
            self._pair(track, other)

    def remove(self, track: SourceTrack) -> None:
        """Forget a track that has ended."""
        for other in list(self.of.get(track, ())):
            self._part(track, other)

    def bodies(
        self, tracks: Iterable[SourceTrack], coasting: Coasting
    ) -> Iterator[tuple[list[SourceTrack], Disc]]:
        """Yield each disc with the tracks that it covers. The best-known velocity comes first."""
        scales, now = coasting.scales, coasting.now
        radii = {each: each.radius(scales) for each in tracks}
        left = {
            each: disc_of(each, self._largest(each, radii), coasting)
            for each in sorted(radii, key=lambda each: each.estimate.vagueness(scales, now))
        }
        while left:
            leader = next(iter(left))
            members, disc = [leader], left.pop(leader)
            for other in (each for each in self.of[leader] if each in left):
                both, own = around(disc, left[other]), left[other]
                is_close = 2 * (both[3] - max(disc[3], own[3])) <= SLACK * scales.separation
                is_renamed = other.lineage is leader.lineage and not other.rhythm.interval
                if is_close and (is_renamed or other.estimate.keeps_pace(scales, own[1], disc[1])):
                    members.append(other)
                    disc = both
                    del left[other]
            yield members, disc

    def _largest(self, track: SourceTrack, radii: Mapping[SourceTrack, float]) -> float:
        return max(radii.get(each, 0.0) for each in (track, *self.of[track]))

    def _pair(self, a: SourceTrack, b: SourceTrack) -> None:
        self.of.setdefault(a, {})[b] = self.of.setdefault(b, {})[a] = None

    def _part(self, a: SourceTrack, b: SourceTrack) -> None:
        if b in self.of.get(a, ()):
            for one, other in ((a, b), (b, a)):
                del self.of[one][other]
                if not self.of[one]:
                    del self.of[one]


def _slowness(track: SourceTrack) -> float:
    return track.rhythm.interval or math.inf

"""tf's tree of frames over time, for where there is no `tf2_ros`: in replay above all."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import Protocol

from scbf_safety.model.transform import IDENTITY, Transform

MEMORY = 10.0  # s of each link's past, as in tf2
_MOST_FRAMES, _MOST_SAMPLES = 10_000, 20_000


class NoTransformError(LookupError):
    """tf does not know. The text says why."""


class Transforms(Protocol):
    """What is asked of tf. A transform takes points from `source` into `target`."""

    def latest(self, target: str, source: str) -> tuple[Transform, float]:
        """The newest, and its time: infinity if all links on the way are static."""

    def at(self, target: str, source: str, time: float) -> Transform:
        """Interpolated, and never extrapolated."""

    def clear(self) -> None:
        """Forget all but the static links."""


@dataclass
class _Link:
    parent: str
    times: list[float] = field(default_factory=list)  # a static link has one, infinity
    poses: list[Transform] = field(default_factory=list)

    def at(self, time: float) -> Transform:
        times, after = self.times, bisect_left(self.times, time)
        if after < len(times) and times[after] in (time, math.inf):
            return self.poses[after]
        if not 0 < after < len(times):
            known = f"{times[0]:.2f} s to {times[-1]:.2f} s"
            raise NoTransformError(f"its link to {self.parent} covers {known}, not {time:.2f} s")
        share = (time - times[after - 1]) / (times[after] - times[after - 1])
        return self.poses[after - 1].toward(self.poses[after], share)


class TransformTree:
    """`Transforms`, from the entries of /tf and /tf_static."""

    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}

    def add(self, parent: str, child: str, time: float, pose: tuple[float, ...]) -> None:
        """Take one link; a static one has the time infinity. As in tf2, garbage is ignored."""
        parent, child = parent.lstrip("/"), child.lstrip("/")
        transform, link = Transform.checked(pose), self._links.get(child)
        if transform is None or not parent or child in ("", parent) or math.isnan(time):
            return
        if link is None and len(self._links) >= _MOST_FRAMES:
            return
        # A time long before the newest is a publisher that has begun anew.
        if link is None or link.parent != parent or not abs(time - link.times[-1]) <= MEMORY:
            link = self._links[child] = _Link(parent)
        place = bisect_left(link.times, time)
        if link.times[place : place + 1] != [time]:
            link.times.insert(place, time)
            link.poses.insert(place, transform)
        old = max(bisect_left(link.times, time - MEMORY), len(link.times) - _MOST_SAMPLES)
        del link.times[:old], link.poses[:old]

    def latest(self, target: str, source: str) -> tuple[Transform, float]:
        up, down = self._way(target, source)
        time = min((link.times[-1] for link in (*up, *down)), default=math.inf)
        return self.at(target, source, time), time

    def at(self, target: str, source: str, time: float) -> Transform:
        ends = []
        for links in self._way(target, source):
            transform = IDENTITY
            for link in links:
                transform = link.at(time) @ transform
            ends.append(transform)
        return ends[1].inverse() @ ends[0]

    def clear(self) -> None:
        self._links = {k: link for k, link in self._links.items() if link.times == [math.inf]}

    def _way(self, target: str, source: str) -> tuple[list[_Link], list[_Link]]:
        """The links from the source, and from the target, up to the frame above both."""
        above_source, above_target = self._ancestors(source), self._ancestors(target)
        for height, frame in enumerate(above_source):
            if frame in above_target:
                up, down = above_source[:height], above_target[: above_target.index(frame)]
                return [self._links[each] for each in up], [self._links[each] for each in down]
        raise NoTransformError(f"tf does not join {source} to {target}")

    def _ancestors(self, frame: str) -> list[str]:
        found = {frame: None}
        while frame in self._links and (frame := self._links[frame].parent) not in found:
            found[frame] = None
        return list(found)

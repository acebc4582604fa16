"""A tree of transforms over time, for use without `tf2_ros`: in a replay or in the library."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import Protocol

from scbf_safety.model.transform import IDENTITY, Transform

MEMORY = 10.0  # s of each link's past, as in tf2
_MOST_FRAMES, _MOST_SAMPLES = 10_000, 20_000


class NoTransformError(LookupError):
    """A transform is not available. The message says why."""


class Transforms(Protocol):
    """The interface to tf. A transform maps points from the frame `source` into `target`."""

    def latest(self, target: str, source: str) -> tuple[Transform, float]:
        """The newest transform and its time, which is infinity if all its links are static."""

    def at(self, target: str, source: str, time: float) -> Transform:
        """The transform at `time`. It is interpolated, but never extrapolated."""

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
    """A tree of coordinate frames over time, like a tf2 buffer that needs no ROS.

    Fill it with `add`, as the messages on `/tf` and `/tf_static` would, and pass it as
    `Fleet(settings, transforms=tree)`. The fleet then transforms inputs from other frames into its
    common frame, and finds the sensors' mounts. Give `Fleet.odometry` the odometry's
    `child_frame_id` as `body`, unless that is `base_link`.

    Each frame has one parent. A link that is not static keeps its last 10 s.
    """

    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}

    def add(self, parent: str, child: str, time: float, pose: tuple[float, ...]) -> None:
        """Add the pose of one frame in its parent, at one time.

        As in tf2, an invalid entry is ignored without an error. That is one with an empty name, a
        frame as its own parent, a NaN time or an invalid pose. A link's history is discarded if its
        parent changes, or if `time` is more than 10 s from that of its newest entry.

        Args:
            parent: The name of the parent frame. A leading slash is ignored.
            child: The name of the child frame. A leading slash is ignored.
            time: The time of the pose in seconds, or `math.inf` for a static link.
            pose: Seven numbers: the child's x, y and z in the parent frame, in metres, and then
                its orientation as a quaternion's x, y, z and w.
        """
        parent, child = parent.lstrip("/"), child.lstrip("/")
        transform, link = Transform.checked(pose), self._links.get(child)
        if transform is None or not parent or child in ("", parent) or math.isnan(time):
            return
        if link is None and len(self._links) >= _MOST_FRAMES:
            return
        # A time far from the newest means that the publisher has restarted.
        if link is None or link.parent != parent or not abs(time - link.times[-1]) <= MEMORY:
            link = self._links[child] = _Link(parent)
        place = bisect_left(link.times, time)
        if link.times[place : place + 1] != [time]:
            link.times.insert(place, time)
            link.poses.insert(place, transform)
        old = max(bisect_left(link.times, time - MEMORY), len(link.times) - _MOST_SAMPLES)
        del link.times[:old], link.poses[:old]

    def latest(self, target: str, source: str) -> tuple[Transform, float]:
        """Look up the newest transform between two frames.

        Args:
            target: The frame to transform into, without a leading slash.
            source: The frame to transform from, without a leading slash.

        Returns:
            The pose of `source` in `target`, laid out like the `pose` of `add`, and its time in
                seconds. That is the latest time that every link on the way has reached, or
                `math.inf` if all are static.

        Raises:
            LookupError: The frames are not connected, or their links cover no common time.
        """
        up, down = self._way(target, source)
        time = min((link.times[-1] for link in (*up, *down)), default=math.inf)
        return self.at(target, source, time), time

    def at(self, target: str, source: str, time: float) -> Transform:
        """Look up the transform between two frames at a given time.

        Each link is interpolated between its entries, and never extrapolated.

        Args:
            target: The frame to transform into, without a leading slash.
            source: The frame to transform from, without a leading slash.
            time: The time in seconds.

        Returns:
            The pose of `source` in `target`, laid out like the `pose` of `add`.

        Raises:
            LookupError: The frames are not connected, or a link does not cover `time`.
        """
        ends = []
        for links in self._way(target, source):
            transform = IDENTITY
            for link in links:
                transform = link.at(time) @ transform
            ends.append(transform)
        return ends[1].inverse() @ ends[0]

    def clear(self) -> None:
        """Discard every link that is not static."""
        self._links = {k: link for k, link in self._links.items() if link.times == [math.inf]}

    def _way(self, target: str, source: str) -> tuple[list[_Link], list[_Link]]:
        """The links from `source`, and those from `target`, up to their common ancestor."""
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

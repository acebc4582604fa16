"""Looks up transforms and mounts in tf, allowing for late transforms and differing clocks."""

import math
import re

from scbf_safety.inputs.tf.tree import NoTransformError, Transforms
from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.transform import Transform

FIXED_TO_THE_WORLD = re.compile(r"(^|[/_])(earth|utm|world|map|odom)($|_)")  # after REP 105


def look_up(
    transforms: Transforms, target: str, frame: str, when: tuple[float, float], timeout: float,
    earliest: float | None = None,
) -> tuple[Transform, float]:  # fmt: skip
    """The transform from `frame` to `target`, and the time on tf's clock that was looked up.

    `when` is a message's stamp and its time on our clock. They differ for a sensor on another
    clock, and tf may be on either. Raises `NoTransformError` or `UnusableError`.

    tf often lags the data, so its newest transform is used for a stamp up to `timeout` later. For a
    world-fixed frame, pass `earliest`. The lookup is then no earlier than that, and the newest
    transform is also used for a stamp older than tf's buffer, as an AIS report's may be.
    """
    newest, time = transforms.latest(target, frame)
    stamp = min(when, key=lambda each: abs(each - time))
    if time == math.inf or not when[0]:
        return newest, -math.inf
    stamp = stamp if earliest is None else max(stamp, earliest)
    if 0 <= stamp - time <= timeout:
        return newest, stamp
    if stamp > time:
        cause = f"the transform from {frame} to {target} is {stamp - time:.1f} s stale"
        raise UnusableError("stale transform", cause, Level.ERROR)
    try:
        return transforms.at(target, frame, stamp), stamp
    except NoTransformError:
        if earliest is None:
            raise
        return newest, stamp


def mount_of(transforms: Transforms, frame: str, body: str, vehicle: str) -> Transform | None:
    """The pose of `frame` in a vehicle's `body` frame, or None unless it is static."""
    if frame == body:
        return Transform()
    try:
        mount, time = transforms.latest(body, frame)
    except NoTransformError:  # REP 105's name is the hull's, whatever the odometry calls that
        return Transform() if frame in ("base_link", f"{vehicle}/base_link") else None
    return mount if time == math.inf else None

"""What is asked of tf, and the words for what it cannot answer."""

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
    """The place of `frame` in `target`, and the time on tf's clock for which it was asked.

    `when` is a message's stamp and its time on our clock. They differ for a sensor on another
    clock, and tf may be on either. Raises `NoTransformError` or `UnusableError`.

    tf often comes a moment after the data, and then its newest stands. A frame that is fixed to
    the world is asked no earlier than `earliest`, and the newest also stands for a stamp from
    before tf's memory, as an AIS report may have.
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
    """Where a frame is on a vehicle whose odometry gives the pose of `body`, if it is bolted on."""
    if frame == body:
        return Transform()
    try:
        mount, time = transforms.latest(body, frame)
    except NoTransformError:  # REP 105's name is the hull's, whatever the odometry calls that
        return Transform() if frame in ("base_link", f"{vehicle}/base_link") else None
    return mount if time == math.inf else None

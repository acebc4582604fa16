"""What is asked of tf, and the words for what it cannot answer."""

import math

from scbf_safety.inputs.tf.tree import NoTransformError, Transforms
from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.transform import Transform


def look_up(
    transforms: Transforms, target: str, frame: str, stamp: float, timeout: float, fixed: bool
) -> Transform:
    """The place of `frame` in `target` at a stamp. Raises `NoTransformError` or `UnusableError`.

    tf often comes a moment after the data, and then its newest stands. For a `fixed` frame it also
    stands for a stamp from before tf's memory, as an AIS report may have.
    """
    newest, time = transforms.latest(target, frame)
    if time == math.inf or not stamp or 0 <= stamp - time <= timeout:
        return newest
    if stamp > time:
        cause = f"the transform from {frame} to {target} is {stamp - time:.1f} s stale"
        raise UnusableError("stale transform", cause, Level.ERROR)
    try:
        return transforms.at(target, frame, stamp)
    except NoTransformError:
        if fixed:
            return newest
        raise


def mount_of(transforms: Transforms, frame: str, body: str, vehicle: str) -> Transform | None:
    """Where a frame is on a vehicle whose odometry gives the pose of `body`, if it is bolted on."""
    if frame == body:
        return Transform()
    try:
        mount, time = transforms.latest(body, frame)
    except NoTransformError:  # REP 105's name is the hull's, whatever the odometry calls that
        return Transform() if frame in ("base_link", f"{vehicle}/base_link") else None
    return mount if time == math.inf else None

"""A vehicle's recent estimated states, for placing sensor data and recognising echoes."""

import math
from collections import deque
from collections.abc import Sequence

from scbf_safety.model.transform import Transform
from scbf_safety.world.motion import Motion, advanced
from scbf_safety.world.scales import Scales

_MEMORY = 3.0  # source timeouts for which a state is kept
_MOST_STATES = 1000  # bounds the memory if the clock stands still
_TRAIL_SPACING = 0.1  # time scales, in which a vehicle turns or moves too little to cut a corner
_TRAIL_POINTS = 100  # ten time scales: a late report still finds the wake that it lies in


class History:
    """Recent states in the *smooth frame*: the vehicle's own frame minus the accepted `jumps`.

    A jump thus moves the frame, and a sensor that works in it does not mistake the jump for motion.
    `trail` is a longer, coarser record of times, positions and velocities in the common frame.
    """

    __slots__ = ("_states", "jumps", "trail")

    def __init__(self) -> None:
        self.jumps = 0j
        self._states: deque[tuple[float, Motion, Sequence[float]]] = deque(maxlen=1)
        self.trail: deque[tuple[float, complex, complex]] = deque(maxlen=_TRAIL_POINTS)

    def add(
        self, scales: Scales, time: float, motion: Motion, pose: Sequence[float], common: Motion
    ) -> None:
        """Store the estimated motion, the reported pose, and the motion in the `common` frame."""
        states, trail = self._states, self.trail
        if self.jumps:
            motion = (motion[0] - self.jumps, *motion[1:])
        states.append((time, motion, tuple(pose)))
        oldest = time - _MEMORY * scales.source_timeout
        while states[0][0] < oldest:
            states.popleft()
        if not trail or time - trail[-1][0] > _TRAIL_SPACING * scales.time_scale:
            trail.append((time, *common[:2]))

    def keep(self) -> None:
        """Start keeping more than the newest state. That costs time, so it is only on request."""
        if self._states.maxlen == 1:
            self._states = deque(self._states, maxlen=_MOST_STATES)

    def restart(self) -> None:
        """Forget the states, because the vehicle reports in another frame from here on."""
        self.jumps = 0j
        self._states.clear()

    def offset_at(self, time: float) -> complex:
        """The offset from the reported position to that in the smooth frame, at `time`."""
        earlier = (state for state in reversed(self._states) if state[0] <= time)
        _, motion, reported = next(earlier, self._states[0])
        return motion[0] - complex(reported[0], reported[1])

    def at(self, time: float, timeout: float) -> tuple[Transform, Motion] | None:
        """The pose and the motion, from the states within `timeout` of `time`, if there are any."""
        before = after = None
        for then, motion, reported in reversed(self._states):
            if abs(time - then) <= timeout:
                if then <= time:
                    before = then, motion, reported
                    break
                after = then, motion, reported
        if (nearest := before or after) is None:
            return None
        then, motion, pose = nearest[0], nearest[1], _pose(*nearest[1:])
        if before and after:
            return pose.toward(_pose(*after[1:]), (time - then) / (after[0] - then)), motion
        moved = advanced(motion, motion[3], time - then, 0j)
        turn = Transform.level(moved[0].real, moved[0].imag, pose.z, moved[2] - motion[2])
        return turn @ pose._replace(x=0.0, y=0.0, z=0.0), moved


def _pose(motion: Motion, reported: Sequence[float]) -> Transform:
    """The estimated position, with the reported height and attitude."""
    (_, _, z, *attitude), place = reported, motion[0]
    norm, z = math.hypot(*attitude), z if math.isfinite(z) else 0.0
    return Transform(place.real, place.imag, z, *(each / norm for each in attitude))

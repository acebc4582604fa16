"""Applies faults to the sensor reports. The true state, by which a run is scored, is unchanged."""

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from scbf_safety.model.reports import Odometry, Track
from scbf_safety.tools.sim.faults.kinds import in_force
from scbf_safety.tools.sim.schema import FaultSpec

_STREAM = 1  # a separate random stream, so that adding a fault does not change the world's noise
_ROUNDING_ERROR = 1 / math.sqrt(12)  # the standard deviation of rounding, in steps of the grid


class FaultyReports:
    """Corrupts reports. Each method takes a correct report, and its `time` in the run."""

    def __init__(self, faults: Sequence[FaultSpec], seed: int) -> None:
        self._faults = faults
        self._random = np.random.default_rng([seed, _STREAM])
        self._frozen_at: dict[tuple[FaultSpec, str], complex] = {}

    def odometry(self, agent: str, time: float, report: Odometry) -> Odometry:
        """An agent's odometry with its faults applied. The vehicle is assumed to be level."""
        for fault in self._striking(agent, time):
            pose, twist = report.pose, report.twist
            position = self._position(fault, agent, complex(*pose[:2]))
            velocity = self._velocity(fault, complex(*twist[:2]))
            if fault.kind == "wrong_frame":  # east and north, in place of ahead and to port
                velocity *= cmath.rect(1.0, 2 * math.atan2(pose[5], pose[6]))
            report = report._replace(
                pose=(position.real, position.imag, *pose[2:]),
                twist=(velocity.real, velocity.imag, *twist[2:]),
                position_error=(fault.grid or 0.0) * _ROUNDING_ERROR or report.position_error,
            )
        return report

    def tracks(self, time: float, track: Track) -> list[Track]:
        """An obstacle's reports with its faults applied. Echoes do not share the other faults."""
        body, echoes = track.id, self.echoes(time, track)
        for fault in self._striking(body, time):
            if fault.kind == "silent":
                return echoes
            velocity = track.velocity
            if velocity is not None or fault.kind == "zero_velocity":
                velocity = self._velocity(fault, velocity or 0j)
            if velocity is not None and fault.kind == "wrong_frame":  # north before east
                velocity = complex(velocity.imag, velocity.real)
            name = fault.other or track.id
            if fault.every:
                name = f"{body}-{math.floor((time - fault.start) / fault.every) + 1}"
            position = self._position(fault, body, track.position)
            track = track._replace(id=name, position=position, velocity=velocity)
        return [track, *echoes]

    def echoes(self, time: float, truth: Track) -> list[Track]:
        """The duplicate reports of an agent or an obstacle that `echo` faults add."""
        faults = [each for each in in_force(self._faults, truth.id, time) if each.kind == "echo"]
        return [
            truth._replace(
                id=f"{truth.id}-echo{k or ''}", position=truth.position + (f.offset or 0)
            )
            for k, f in enumerate(faults)
            if self._strikes(f)
        ]

    def _striking(self, body: str, time: float) -> Iterator[FaultSpec]:
        faults = in_force(self._faults, body, time)
        return (fault for fault in faults if fault.kind != "echo" and self._strikes(fault))

    def _strikes(self, fault: FaultSpec) -> bool:
        return fault.share is None or self._random.random() < fault.share

    def _position(self, fault: FaultSpec, body: str, position: complex) -> complex:
        if fault.kind == "frozen":
            return self._frozen_at.setdefault((fault, body), position)
        if grid := fault.grid:
            return grid * complex(round(position.real / grid), round(position.imag / grid))
        return position + (fault.offset or 0)

    def _velocity(self, fault: FaultSpec, velocity: complex) -> complex:
        if fault.error:
            return velocity + complex(*self._random.normal(0.0, fault.error, 2))
        return 0j if fault.kind == "zero_velocity" else velocity

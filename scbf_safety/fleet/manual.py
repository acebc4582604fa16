"""Corrects the filter's result for the vehicles that are on manual."""

from collections.abc import Container

from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.model.status import Status


def disown(result: FilterResult, manual: Container[str]) -> None:
    """Mark each agent on manual as `NOMINAL` and not overridden: the filter is not steering it.

    It is still sent a safe command, because an autopilot may need a stream of commands before a
    hand-back. Its `causes` are kept, as a warning of what that command avoids.
    """
    rows = [row for row, name in enumerate(result.ids) if name in manual]
    result.agent_status[rows], result.overridden[rows] = Status.NOMINAL, False
    result.status = Status(result.agent_status.max())

"""The filter's result, for a fleet of which some vehicles are on manual."""

from collections.abc import Container

from scbf_safety.decision.filter.result import FilterResult
from scbf_safety.model.status import Status


def disown(result: FilterResult, manual: Container[str]) -> None:
    """Take back the status of each agent on manual: nothing overrides it, or leads it anywhere.

    It is still sent a safe command, since an autopilot may want a stream of them to hand back to.
    Its `causes` stay too, as a warning of what that command avoids.
    """
    rows = [row for row, name in enumerate(result.ids) if name in manual]
    result.agent_status[rows], result.overridden[rows] = Status.NOMINAL, False
    result.status = Status(result.agent_status.max())

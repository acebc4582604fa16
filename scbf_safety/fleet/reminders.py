"""The warning that each of the operator's controls shows while it weakens protection."""

import math
from typing import Any

from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.world.picture import Picture

BYPASS, IN_COMMAND, DISMISSED, ALONGSIDE = "bypass", "in_command", "dismissed", "alongside"


def reminder(
    picture: Picture, kind: str, subject: str, value: Any, left: float
) -> Diagnostic | None:
    """The WARN for a control with `left` seconds to go, if any. `Step` adds the bypass WARN."""
    # Where the filter may take over from an autopilot, the mavlink node says if it cannot.
    if kind == IN_COMMAND and not picture.settings.autopilot.protects(subject):
        name = f"{subject}: manual"
        message = f"{subject} is on manual, so the filter does not protect it"
    elif kind == DISMISSED and (subject in picture.vehicles or picture.tracks.named(subject)):
        name = f"{subject}: dismissed"
        message = f"{subject} is dismissed, so it is not avoided until it reports again"
    elif kind == ALONGSIDE:
        name = f"{subject}: alongside"
        message = (
            f"{subject} may come within {value['distance']:g} m of the centre of {value['body']} "
            f"while it is slow, for another {math.ceil(left)} s"
        )
    elif kind == BYPASS and left < math.inf:
        name, message = "bypass: time left", f"the bypass ends in {math.ceil(left)} s"
    else:
        return None
    return Diagnostic(Level.WARN, name, message)

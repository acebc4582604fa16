"""When the filter starts and stops changing an agent's commands, and why."""

from collections.abc import Mapping

from scbf_safety.model.events import Intervention
from scbf_safety.outputs.step import Step
from scbf_safety.world.picture import Picture


class Interventions:
    """It outlasts a fresh start of the filter, so that every start gets its end."""

    def name(self, names: Mapping[str, str]) -> None:
        """Take what people call these tracks."""

    def follow(self, step: Step, picture: Picture) -> list[Intervention]:
        """Those that start or end in this step."""
        return []

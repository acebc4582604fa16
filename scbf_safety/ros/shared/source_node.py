"""The base class of the `nmea` and `mavlink` nodes, which feed a filter from a port or a device."""

from contextlib import ExitStack
from pathlib import Path

from scbf_safety.names import NODE_NAME
from scbf_safety.ros.shared.parameters import NODE_OPTIONS, FilterParameters
from scbf_safety.ros.shared.recovery import RecoveringNode
from scbf_safety.settings.config import Settings


class SourceNode(RecoveringNode):
    """A node that is configured by the parameters of the filter that it serves.

    It runs in its own process, so that a slow or flooding source cannot delay the filter.

    Attributes:
        served: the filter's full name. `nmea_usv1` serves `safety_filter_usv1`.
    """

    def __init__(self, name: str, config: Path | None) -> None:
        super().__init__(name, **NODE_OPTIONS)
        self._lifetime, self._folder = ExitStack(), config.parent if config else Path()
        self.served = NODE_NAME.join(self.get_fully_qualified_name().rsplit(name, 1))
        try:
            self._start(FilterParameters(self, config, section=self.served).settings())
        except BaseException:
            self.destroy_node()  # the caller gets no node to destroy
            raise

    def destroy_node(self) -> None:
        self._lifetime.close()
        super().destroy_node()

    def _start(self, settings: Settings) -> None:
        """Open the sources until `_lifetime` closes."""
        raise NotImplementedError

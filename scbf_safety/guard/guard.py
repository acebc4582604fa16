"""The Python interface to the guard's compiled functions."""

from collections.abc import Callable

from scbf_safety.guard.gate import HOLD, SPARE_TUBES, Board, begin, finish
from scbf_safety.guard.tubes import ROUNDING, TERMS, TUBE
from scbf_safety.kernels.records import Body, Command
from scbf_safety.kernels.stretches import stretches
from scbf_safety.kernels.tables import Table, zero_table
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.zones import shore


class Guard:
    """Keeps the guard's state. `holds` has an entry per agent; all zeros means no way out."""

    def __init__(self, config: FilterConfig) -> None:
        self.holds, self._tubes = zero_table(0, HOLD), zero_table(SPARE_TUBES, TUBE)
        self._terms, self._zones = zero_table(1, TERMS)[0], object()
        self.configure(config)

    def configure(self, config: FilterConfig) -> None:
        """Apply new settings. The ways out are kept, and are checked again in the next step."""
        terms = self._terms
        for name in ("position_error", "heading_error", "obstacle_acceleration"):
            terms[name] = getattr(config.uncertainty, name)
        terms["tick"], terms["resolution"] = config.period, ROUNDING * config.separation
        terms["zone_margin"], terms["is_fenced"] = config.zone_margin, config.keep_in is not None
        terms["enforces"] = config.guard_mode == "enforce"
        if (zones := (config.keep_in, config.keep_out)) != self._zones:
            self._zones, self._shore = zones, stretches(shore(*zones))

    def step(
        self, bodies: Table[Body], commands: Table[Command], drift: complex, ticks: int,
        is_late: bool, search: Callable[[Board], None],
    ) -> tuple[int, Exception | None]:  # fmt: skip
        """Overwrite the refused commands. Returns their number, and any exception of `search`."""
        if len(self._tubes) != len(bodies) + SPARE_TUBES:
            self._tubes = zero_table(len(bodies) + SPARE_TUBES, TUBE)
        self._terms["drift"], raised = drift, None
        board = Board(self._terms, bodies, self.holds, self._tubes, self._shore)
        begin(board, commands, ticks, is_late)
        try:
            search(board)
        except Exception as error:
            raised = error
        return finish(board, commands), raised

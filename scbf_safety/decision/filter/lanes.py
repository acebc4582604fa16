"""The least spacing of parallel lanes at which the look-ahead does not intervene."""

from typing import Any

import numpy as np

from scbf_safety.decision.filter.intake import describe
from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.encounter import spacing_between
from scbf_safety.decision.lookahead.decide.step import settings_of
from scbf_safety.decision.lookahead.predict.speed import track_speed
from scbf_safety.decision.lookahead.records import Scene
from scbf_safety.decision.lookahead.state import AGENT_STATE
from scbf_safety.kernels.records import BODY
from scbf_safety.kernels.tables import zero_table
from scbf_safety.model.config import FilterConfig


def lane_margins(config: FilterConfig, agent: str | None = None) -> dict[str, float]:
    """The terms of that spacing by name, in m, for two such agents at a steady `max_speed`.

    They come from the look-ahead's own kernels, run as plain Python so that nothing is compiled.
    """
    bodies, states = zero_table(2, BODY), zero_table(2, AGENT_STATE)
    describe(bodies, config, agent)
    bodies["speed"] = bodies["max_speed"]
    unused: Any = None
    settings = _plain(settings_of(config))[0]
    scene = Scene(settings, _plain(bodies), _plain(states), unused, unused, unused)
    for body, state in zip(scene.bodies, scene.states, strict=True):
        track_speed(state.throttle, body, False, False, 0.0)
        scales.update_sizes(state.sizes, body, state.throttle, scene.settings)
    spacing = spacing_between(scene, 0, 1, scales.KEEP)
    return {
        "separation": spacing.limit,
        "position": spacing.margin,
        "steering": spacing.tracking_error,
        "hysteresis": spacing.buffer,
    }


def _plain(table: Any) -> Any:
    return table.view(np.recarray)

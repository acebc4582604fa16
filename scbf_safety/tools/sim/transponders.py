"""The AIS reports that agents with an `mmsi` transmit. Every filter receives them."""

from scbf_safety.model.reports import Track
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.tools.sim.unicycles import Unicycles

_INTERVAL = 10.0  # s, as a class A transponder reports under way at up to 14 knots


def own_reports(
    scenario: Scenario, vehicles: Unicycles, after: float, time: float, now: float
) -> list[Track]:
    """The reports that are due between `after` and `time`. `now` is the clock at `time`."""
    if after >= 0 and after // _INTERVAL == time // _INTERVAL:
        return []
    return [
        Track(agent.mmsi, now, complex(vehicles.position[row]), complex(vehicles.velocity[row]))
        for row, agent in enumerate(scenario.spec.agents)
        if agent.mmsi and agent.is_on(time)
    ]

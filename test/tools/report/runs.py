"""Short runs of a small boat, written as `scbf simulate` writes them."""

from scbf_safety.tools.report.results import Results
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.scenario import build_scenario

LIMITS = {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25}
BOAT = {"limits": LIMITS, "separation": 10, "period": 0.5}


def run(folder, document, title="run", notes=(), extra=None):
    scenario = build_scenario(title, document)
    with Results(folder, scenario.scene) as results:
        for frame in Simulation(scenario):
            results.add(frame)
        return results.finish(notes, extra)

import pytest

from scbf_safety.report.results import Results
from scbf_safety.sim.loop import Simulation
from scbf_safety.sim.scenario import build_scenario

AGENT = '</script><img src=x onerror="document.title=1">'
OBSTACLE = '=1+1,"$x^$" & <b>Læsø</b>'
EAST = 500_000  # UTM-sized, so that single precision would show


@pytest.fixture(scope="package")
def written(tmp_path_factory):
    """A run's results, with a zone, drift, a detour, and markup wherever users have a say."""
    limits = {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25}
    island = [[EAST + 30, 40], [EAST + 50, 40], [EAST + 40, 60]]
    document = {
        "description": "<i>$title</i>",
        "duration": 120,
        "filter": {"limits": limits, "separation": 10, "period": 0.5, "keep_out": [island]},
        "world": {"drift": [0, 0.02]},
        "agents": [{"id": AGENT, "position": [EAST, 0], "route": [[EAST + 60, 0]]}],
        "obstacles": [{"id": OBSTACLE, "position": [EAST + 60, 0], "velocity": [-0.3, 0]}],
    }
    scenario, folder = build_scenario("<u>run</u>", document), tmp_path_factory.mktemp("out")
    with Results(folder, scenario.scene) as results:
        for frame in Simulation(scenario):
            results.add(frame)
        results.finish(["<s>note</s>"], {"source": "test"})
    return folder, AGENT, OBSTACLE

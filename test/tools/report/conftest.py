import pytest

from test.tools.report.runs import BOAT, run

AGENT = '</script><img src=x onerror="document.title=1">'
OBSTACLE = '=1+1,"$x^$" & <b>Læsø</b>'
EAST = 500_000  # UTM-sized, so that single precision would show


@pytest.fixture(scope="package")
def written(tmp_path_factory):
    """A run's results, with a zone, drift, a detour, and markup wherever users have a say."""
    island = [[EAST + 30, 40], [EAST + 50, 40], [EAST + 40, 60]]
    document = {
        "description": "<i>$title</i>",
        "duration": 120,
        "filter": BOAT | {"keep_out": [island]},
        "world": {"drift": [0, 0.02]},
        "agents": [{"id": AGENT, "position": [EAST, 0], "route": [[EAST + 60, 0]]}],
        "obstacles": [{"id": OBSTACLE, "position": [EAST + 60, 0], "velocity": [-0.3, 0]}],
    }
    folder = tmp_path_factory.mktemp("out")
    run(folder, document, "<u>run</u>", ["<s>note</s>"], {"extra": "test"})
    return folder, AGENT, OBSTACLE

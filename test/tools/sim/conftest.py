import pytest

from scbf_safety.tools.sim.scenario import build_scenario

LIMITS = {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25}


@pytest.fixture
def scenario_with(tmp_path):
    """Builds a one-vehicle scenario, with top-level keys replaced."""

    def build(changes=None, **keys):
        document = {
            "duration": 10,
            "filter": {"limits": LIMITS, "separation": 10, "period": 0.5},
            "agents": [{"id": "a", "position": [0, 0], "route": [[100, 0]]}],
        }
        return build_scenario("test", document | keys, tmp_path, changes)

    return build

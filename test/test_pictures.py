"""The manual's pictures can still be drawn, and the README's animation shows what it claims."""

import pytest
from PIL import Image

from docs.pictures import encounter
from docs.pictures.__main__ import PICTURES
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.metrics import Metrics
from test.test_docs import ROOT

IMAGES = ROOT / "docs" / "images"


def test_every_image_has_a_command_that_draws_it():
    assert {image.name for image in IMAGES.iterdir()} == set(PICTURES)


@pytest.mark.parametrize(
    "name", sorted(set(PICTURES) - {"encounter.gif", "gazebo.png", "report.png"})
)
def test_a_picture_is_drawn_at_its_published_size(name, tmp_path):
    PICTURES[name](tmp_path / name)
    with Image.open(tmp_path / name) as drawn, Image.open(IMAGES / name) as published:
        assert drawn.size == published.size


@pytest.mark.parametrize("filtered", [False, True])
def test_the_animated_encounter_is_safe_only_with_the_filter(filtered):
    scenario = load_scenario(encounter.SCENARIO)
    metrics = Metrics(scenario.scene)
    for frame in Simulation(scenario, filtered=filtered):
        metrics.add(frame)
    assert metrics.summary()["separation_kept"] == filtered

"""Missions on ArduPilot's own simulator, through both nodes and real DDS.

`ENCOUNTER_SEED` chooses other encounters, and `pytest -s` prints the figures of each.
"""

import os
from itertools import pairwise

import pytest

from test.autopilot.manners import check_manners
from test.ros.ardupilot.aboard import Aboard
from test.ros.ardupilot.encounters import Meeting, sail_unprotected

pytestmark = [pytest.mark.voyage, pytest.mark.usefixtures("simulator")]

FIRST = int(os.environ.get("ENCOUNTER_SEED", 1000))


@pytest.mark.parametrize("seed", range(FIRST, FIRST + 20))
@pytest.mark.parametrize("kind", ["boat", "plane"])
def test_a_mission_is_finished_clear_of_a_craft_that_it_would_have_met(probe, tmp_path, kind, seed):
    meeting, items = Meeting(kind, seed), {}
    with meeting.simulator(tmp_path) as sitl:
        sitl.get_ready()
        with Aboard(probe, sitl, tmp_path) as aboard:
            aboard.each_tick.append(lambda: meeting.sight(sitl))
            aboard.each_tick.append(lambda: items.update({sitl.time: sitl.item}))
            meeting.set_off(sitl)
            sitl.until(lambda: meeting.is_over(sitl), 500)
    closest, unprotected = meeting.closest(sitl), sail_unprotected(Meeting(kind, seed), tmp_path)
    detours = [(a, b) for (a, mode), (b, _) in pairwise(sitl.modes) if mode == "GUIDED"]
    print(
        f"\n{kind} {seed}: {closest:.1f} m, unprotected {unprotected:.1f} m, {len(detours)} detours"
    )
    assert unprotected < aboard.settings["separation"] <= closest
    assert aboard.errors == {}
    assert 1 <= len(detours) <= 2
    for start, end in detours:  # the item is reported four times a second
        assert len({item for time, item in items.items() if start + 0.3 < time <= end}) == 1
    reached = [text.split()[2] for _, text in sitl.texts if " waypoint #" in text]
    assert reached == [f"#{meeting.second_leg + k}" for k in (-1, 0, 1)]
    assert any(text.startswith("SCBF: avoiding") for _, text in sitl.texts)
    check_manners(message for _, message in aboard.sent())

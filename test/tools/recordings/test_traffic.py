import json
import math
from pathlib import Path

import pytest

from scbf_safety.errors import InputError
from scbf_safety.model.units import KNOT
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.metrics import Metrics

SAMPLES = Path(__file__).parents[4] / "shared" / "data" / "traffic"
DEGREE = 110_574.28  # of latitude at the equator, m


def place(north, keys=("lat", "lon")):
    return {"position": {keys[0]: north / DEGREE, keys[1]: 10}}


def with_initial_state(start, end, sog, cog, keys=("lat", "lon")):
    initial = {**place(start, keys), "sog": sog, "cog": cog, "heading": cog}
    return {"initial": initial, "waypoints": [place(start, keys), place(end, keys)]}


def spelled_out(*ship):
    return with_initial_state(*ship, keys=("latitude", "longitude"))


def with_legs_only(start, end, sog, cog):
    waypoints = [{**place(north), "leg": {"sog": sog}} for north in (start, end)]
    return {"initial": {"heading": cog}, "waypoints": waypoints}


def with_leg_data(start, end, sog, _cog):
    return {"waypoints": [place(start), {**place(end), "leg": {"data": {"sog": {"value": sog}}}}]}


def without_waypoints(*ship):
    return {"initial": with_initial_state(*ship)["initial"]}


OWN = with_legs_only(0, 3000, 10, 0)


@pytest.fixture
def load(tmp_path):
    def load_ships(own, *targets, config=None):
        text = json.dumps({"title": "HO", "ownShip": own, "targetShips": targets})
        (tmp_path / "situation.json").write_text(text, encoding="utf-8-sig")
        (tmp_path / "config.yaml").write_text(config or "")
        return load_scenario(str(tmp_path / "situation.json"), config and tmp_path / "config.yaml")

    return load_ships


@pytest.mark.parametrize(
    "ship", [with_initial_state, spelled_out, with_legs_only, with_leg_data, without_waypoints]
)
def test_every_generation_gives_the_same_encounter(load, ship):
    scenario = load(ship(0, 3000, 10, 0), ship(9000, 7000, 12, 180))
    (start,), (target,) = scenario.starts, scenario.traffic[0].truth(1000)
    assert (start.position, start.heading, start.speed) == pytest.approx(
        (0, math.pi / 2, 10 * KNOT), abs=1e-6
    )
    assert target.position == pytest.approx(1j * (9000 - 12_000 * KNOT), abs=0.1)
    assert target.safety_radius == 926
    assert scenario.duration > 1.5 * 9000 / (22 * KNOT)  # though both routes end before they meet


def test_a_target_changes_speed_by_leg_or_lies_at_anchor(load):
    slowing = with_legs_only(9000, 8000, 10, 180)
    slowing["waypoints"].append({**place(7000), "leg": {"sog": 5}})
    scenario = load(OWN, slowing, with_initial_state(5000, 5000, 0, 0))
    speeds = [
        [abs(t.velocity) / KNOT for t in scenario.traffic[0].truth(time)] for time in (0, 300)
    ]
    assert speeds == [pytest.approx([10, 0]), pytest.approx([5, 0])]


def test_only_a_target_that_starts_closer_gets_less_room(load):
    targets = [with_legs_only(north, 9000, 5, 0) for north in (701, 950)]
    assert [t.safety_radius for t in load(OWN, *targets).traffic[0].truth(0)] == [560, 926]
    given = load(OWN, *targets, config="separation: 600")
    assert [t.safety_radius for t in given.traffic[0].truth(0)] == [600, 600]


def test_a_configuration_replaces_the_stated_defaults(load):
    scenario = load(OWN, config="limits: {turn_rate: 0.05, max_speed: 4}")
    assert scenario.settings.filter.limits.turn_rate == 0.05
    assert scenario.starts[0].speed == 4
    assumed, slowed = scenario.notes
    assert "separation 926" in assumed
    assert "turn_rate" not in assumed
    assert "7.8 kn" in slowed


def test_targets_of_one_name_stay_apart(load):
    twin = {**with_legs_only(9000, 0, 5, 180), "static": {"name": "own_ship"}}
    assert len({each.id for each in load(OWN, twin, twin).spec.obstacles}) == 2


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        (None, "ownShip has neither initial.position nor waypoints"),
        ({"waypoints": [place(0), place(3000)]}, "ownShip has no speed"),
        ({"waypoints": 3}, "ownShip.waypoints must be a list"),
        ({"initial": {**place(0), "sog": 5}}, "neither a second waypoint nor initial.cog"),
        (with_legs_only(0, 3000, 0, 0), "vehicles that cannot stop"),
        (with_legs_only(0, 3000, "fast", 0), r"waypoints\[0\].leg.sog must be a number"),
        (with_legs_only(0, 3000, math.nan, 0), "must be a number"),
        (with_legs_only(0, 2e7, 5, 0), r"waypoints\[1\].position needs lat and lon"),
    ],
)
def test_a_broken_situation_is_told_where(load, own, cause):
    with pytest.raises(InputError, match=cause):
        load(own)


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="DNV's samples are not beside the checkout")
@pytest.mark.parametrize("number", ["01", "09", "17", "53"])
def test_dnvs_own_samples_keep_separation(number):
    paths = sorted(SAMPLES.glob(f"*/traffic_situation_{number}.json"))
    assert len(paths) == 4
    for path in paths:
        scenario = load_scenario(str(path))
        metrics = Metrics(scenario.scene)
        assert 1 <= min(map(metrics.add, Simulation(scenario))) < 2, path


def early_ship(north, sog, cog, in_radians):
    """As the generator wrote it before its version 0.3."""
    angle = math.radians if in_radians else float
    position = {"north": north, "east": 0, "latitude": angle(north / DEGREE), "longitude": angle(1)}
    if in_radians:
        return {"initial": {"position": position, "sog": sog * KNOT, "cog": angle(cog)}}
    return {"start_pose": {"position": position, "speed": sog, "course": cog}}


@pytest.mark.parametrize("in_radians", [True, False])
def test_early_files_are_read_in_their_own_units(tmp_path, in_radians):
    own, target = early_ship(0, 10, 0, in_radians), early_ship(9000, 12, 180, in_radians)
    (tmp_path / "early.json").write_text(json.dumps({"own_ship": own, "target_ship": [target]}))
    scenario = load_scenario(str(tmp_path / "early.json"))
    (seen,) = scenario.traffic[0].truth(0)
    assert seen.position == pytest.approx(9000j, abs=0.1)
    assert seen.velocity == pytest.approx(-12j * KNOT)
    assert scenario.starts[0].speed == pytest.approx(10 * KNOT)
    assert ("radians" in scenario.notes[0]) == in_radians


def test_an_early_file_whose_unit_nothing_tells_is_refused(tmp_path):
    (tmp_path / "early.json").write_text(json.dumps({"ownShip": early_ship(0, 10, 0, True)}))
    with pytest.raises(InputError, match="may be in radians"):
        load_scenario(str(tmp_path / "early.json"))

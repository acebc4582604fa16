import math
from pathlib import Path

import numpy as np
import pytest

from scbf_safety.errors import InputError
from scbf_safety.model.units import KNOT
from scbf_safety.tools.recordings.ais.traffic import RecordedTraffic
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.traffic import Sighting
from scbf_safety.tools.sim.world import World

ROOT = Path(__file__).parents[4]
NEW_YORK = ROOT.parent / "shared/data/ais/noaa_nyharbor_2020/NYHarbor_2020_06_30_first_hour.csv"
NOON = 1_718_452_800
DEGREE = 111_319.49  # of longitude at the equator, m
SCENARIO = """
duration: 240
filter:
  limits: {turn_rate: 0.2, min_speed: 2, max_speed: 2, acceleration: 0}
  separation: 20
  period: 2
  geo_origin: [0, 10]
agents: [{id: usv, position: [0, 0], heading: 0}]
ais: {file: ais.csv, start: 2024-06-15T12:00:00, safety_radius: 40, range: 2000}
"""


@pytest.fixture
def load(tmp_path):
    def load_rows(*rows, edit=("", "")):
        """Rows on the equator: id, seconds after noon, metres east, knots, course."""
        lines = [
            f"{v},{NOON + t},0,{10 + x / DEGREE},{sog},{cog},S{v}" for v, t, x, sog, cog in rows
        ]
        (tmp_path / "ais.csv").write_text("\n".join(["mmsi,time,lat,lon,sog,cog,name", *lines]))
        (tmp_path / "run.yaml").write_text(SCENARIO.replace(*edit))
        return load_scenario(str(tmp_path / "run.yaml"))

    return load_rows


def test_the_filter_hears_each_report_once_and_never_early(load):
    scenario = load(
        (7, 61, 500, 4, 270), (7, -30, 700, 4, 270), (7, 900, 0, 4, 270), (8, 0, 9000, 0, 0)
    )
    world, heard = World(scenario), []
    while not world.finished:
        heard += [(world.time, track) for track in world.tracks()]
        world.advance()
    assert [(time, track.stamp - NOON) for time, track in heard] == [(0, -30), (62, 61)]
    track = heard[1][1]
    assert (track.id, track.safety_radius, scenario.names) == ("7", 40, {"7": "S7"})
    assert track.position == pytest.approx(500, abs=0.01)
    assert track.velocity == pytest.approx(-4 * KNOT, abs=1e-6)


def test_what_comes_later_in_the_file_does_not_change_earlier_commands(load):
    def commands(later_position):
        scenario = load((7, 0, 300, 4, 270), (7, 100, later_position, 4, 270))
        return [frame.turn_rate[0] for frame in Simulation(scenario) if frame.time < 100]

    assert any(commands(100))
    assert commands(100) == commands(900)


def test_an_unknown_course_is_left_to_the_filter_unless_the_vessel_lies_still(load):
    world = World(load((7, 0, 500, 9, 360), (8, 0, 900, 0.1, 360)))
    assert [track.velocity for track in world.tracks()] == [None, 0]


def test_the_truth_joins_reports_but_not_across_a_jump_or_a_long_gap(load):
    scenario = load(
        *((7, 0, 500, 0, 0), (7, 100, 700, 0, 0)),
        *((8, 20, -1500, 0, 0), (8, 30, 1500, 0, 0)),
        *((9, 0, 900, 0, 0), (9, 700, 900, 0, 0)),
    )
    (vessel,) = scenario.traffic[-1].truth(25)
    assert (vessel.id, vessel.position, vessel.velocity) == (
        "7",
        pytest.approx(550),
        pytest.approx(2),
    )
    assert scenario.traffic[-1].truth(101) == []


def test_the_start_defaults_to_the_first_report_and_a_vessel_can_be_left_out(load):
    edit = ("start: 2024-06-15T12:00:00", "exclude: [8]")
    scenario = load((7, 50, 500, 0, 0), (8, 20, 0, 0, 0), edit=edit)
    assert (scenario.epoch, list(scenario.names)) == (NOON + 20, ["7"])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("geo_origin: [0, 10]", ""), "ais needs filter.geo_origin"),
        (("[0, 10]", "[10, 0]"), "has no vessel within 2000 m"),
        (("2024-06-15", "2023-06-15"), "has no vessel .* 2023-06-15T12:00:00Z to"),
        (("2024-06-15T", "01/02/2024 "), "ais.start must be like"),
        (("id: usv", "id: 7"), "add it to ais.exclude"),
        (("ais.csv", "absent.csv"), "absent.csv: No such file"),
    ],
)
def test_a_recording_that_does_not_suit_the_scenario_is_refused(load, edit, cause):
    with pytest.raises(InputError, match=cause):
        load((7, 0, 500, 0, 0), edit=edit)


@pytest.mark.skipif(not NEW_YORK.is_file(), reason="the recorded hour is not beside the checkout")
def test_new_yorks_reported_velocities_agree_with_how_its_vessels_moved():
    traffic = load_scenario(str(ROOT / "examples" / "new_york.yaml"), ais=NEW_YORK).traffic[-1]
    errors = [
        abs(leg.velocity / report.velocity - 1)
        for report in traffic.reports(0, 3000)
        if abs(report.velocity or 0) > 5 * KNOT
        for leg in traffic.truth(report.time + 1)
        if leg.id == report.id
    ]
    assert len(errors) > 300
    assert np.quantile(errors, 0.75) < 0.3  # a course unwrapped by 360 would be off by 0.84


def test_with_an_interval_the_filter_hears_the_truth_that_often():
    recorded = [Sighting("ferry", time, 2.0 * time + 0j, None, 50) for time in (-25, 45)]
    traffic = RecordedTraffic(recorded, interval=10)
    heard = [*traffic.reports(-math.inf, 0), *traffic.reports(0, 9), *traffic.reports(9, 100)]
    assert [each[1:4] for each in heard] == [(t, 2 * t, 2) for t in range(-20, 50, 10)]


def warnings_of(scenario):
    return [note for note in scenario.notes if note.startswith("Warning")]


def test_a_run_claims_only_the_time_that_its_recording_covers(load):
    scenario = load((7, 20, 500, 0, 0), (7, 50, 500, 0, 0))
    assert "12:00:20Z to 2024-06-15T12:00:50Z" in scenario.notes[0]
    late, early = warnings_of(scenario)
    assert "begins 20 s into the run" in late
    assert "ends 190 s before the run does" in early
    assert not warnings_of(load((7, -5, 500, 0, 0), (7, 239, 500, 0, 0)))


def test_a_silence_and_a_vessel_without_a_track_are_named(load):
    rows = (7, 0, 500, 0, 0), (7, 100, 500, 0, 0), (8, 50, 900, 0, 0), (7, 5000, 500, 0, 0)
    *_, silence, unscored = load(*rows).notes
    assert silence.endswith("from 100 to 240 s.")
    assert "had reports of 8, but no distance was measured" in unscored


@pytest.mark.parametrize(
    ("east", "reach", "warning"),
    [(9000, 10_000, "up to 9.0 km outside the area"), (100, 300, "up to 180 m beyond ais.range")],
)
def test_a_route_outside_the_recorded_area_is_named(load, east, reach, warning):
    rows = (7, 0, east, 0, 0), (7, 240, east, 0, 0)
    (found,) = warnings_of(load(*rows, edit=("range: 2000", f"range: {reach}")))
    assert warning in found


def test_a_long_range_report_yields_to_fine_ones_and_is_otherwise_wide(tmp_path):
    rows = [(7, 0, 1, 500), (7, 20, 27, 600), (7, 240, 1, 500), (8, 0, 27, 900), (8, 240, 27, 900)]
    lines = [f"{v},{NOON + t},{kind},0,{10 + x / DEGREE}" for v, t, kind, x in rows]
    (tmp_path / "ais.csv").write_text("\n".join(["mmsi,time,msg_type,lat,lon", *lines]))
    (tmp_path / "run.yaml").write_text(SCENARIO)
    scenario = load_scenario(str(tmp_path / "run.yaml"))
    traffic = scenario.traffic[-1]
    assert traffic.reports(0, 239) == []
    assert [each.position for each in traffic.truth(20)] == pytest.approx([500, 900], abs=0.01)
    assert [each.safety_radius for each in traffic.truth(20)] == [40, 40]
    assert [track.safety_radius for track in World(scenario).tracks()] == [40, 302]


def test_aircraft_in_counted_seconds_are_played_with_their_heights(tmp_path):
    rows = [f"a1,{t},0,{10 + (200 * t - 3000) / DEGREE},{1000 + t}" for t in (0, 10, 20)]
    (tmp_path / "ais.csv").write_text("\n".join(["tail,t,lat,lon,z", *rows]))
    keys = 'start: 10, columns: [id=tail, "height=z:m"]'
    (tmp_path / "run.yaml").write_text(SCENARIO.replace("start: 2024-06-15T12:00:00", keys))
    scenario = load_scenario(str(tmp_path / "run.yaml"))
    (aircraft,) = scenario.traffic[-1].truth(5)
    assert (aircraft.position, aircraft.height) == (pytest.approx(0, abs=0.01), 1015)
    assert [track.height for track in World(scenario).tracks()] == [1010]

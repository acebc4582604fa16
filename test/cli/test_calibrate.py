"""`scbf calibrate`, as a user calls it."""

import cmath
import math
from pathlib import Path

import pytest
import yaml
from scipy.spatial.transform import Rotation

from scbf_safety.cli.main import main
from scbf_safety.settings.building import read_settings
from test.inputs import making
from test.tools.calibration.test_vehicle import sail
from test.tools.calibration.test_wander import RATE, trial, wander
from test.tools.recordings.bags.making import EPOCH, head_on, odometry, twist, write_bag
from test.tools.recordings.bags.test_sensors import packed

SCENARIO = """
duration: 80
filter:
  limits: {turn_rate: 0.5, min_speed: 1, max_speed: 1, acceleration: 0}
  separation: 5
  period: 0.2
  keep_out: [[[900, 0], [910, 0], [910, 10]]]
  uncertainty: {obstacle_acceleration: 0.01}
world: {latency: 0.4, turn_lag: 0.6, position_noise: 0.1, heading_noise: 0.005}
agents: [{id: a, position: [0, 0], heading: 2, route: [[20, 0], [20, 20], [40, 20]]}]
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_recorded_run_gives_back_its_world_in_a_whole_configuration(capsys):
    Path("run.yaml").write_text(SCENARIO)
    assert main(["simulate", "run.yaml", "--record"]) == main(["calibrate", "out/bag"]) == 0
    result = Path("out/calibration/calibrated.yaml")
    assert main(["check", str(result)]) == 0
    config = read_settings(result).filter
    assert config.uncertainty.latency == pytest.approx(0.4, abs=0.1)
    assert config.uncertainty.turn_lag == pytest.approx(0.6, abs=0.1)
    assert 0.1 <= config.uncertainty.position_error <= 0.2
    assert (config.uncertainty.obstacle_acceleration, len(config.keep_out)) == (0.01, 1)
    assert Path("out/calibration/fit.png").read_bytes().startswith(b"\x89PNG")

    result.write_text(result.read_text().replace("separation: 5", "separation: 6"))
    assert main(["calibrate", "out/bag"]) == 2
    assert "will not replace out/calibration/calibrated.yaml" in capsys.readouterr().err


def test_the_output_pastes_and_says_what_is_left_to_set(capsys):
    write_bag(Path("bag"), head_on())
    for _ in range(2):  # its own results are no obstacle
        assert main(["calibrate", "bag"]) == 0
        said = capsys.readouterr().out
    assert "Still to set by hand: limits.turn_rate, separation." in said
    by_hand = said.replace("# turn_rate:", "turn_rate: 1").replace("# separation:", "separation: 9")
    Path("pasted.yaml").write_text(by_hand)
    assert read_settings(Path("pasted.yaml")).filter.limits.max_speed == 0.5


def test_a_vehicle_that_falls_over_shows_no_turn_by_that(capsys):
    def messages():
        for tick in range(400):
            time = tick / 10
            kind, fields = odometry(EPOCH + time, 0.5 * time + 0j)
            spun = Rotation.from_euler("ZY", [max(time - 30, 0), min(max(time - 30, 0), 1.5)])
            fields["pose"]["pose"]["orientation"] = dict(zip("xyzw", spun.as_quat(), strict=True))
            yield EPOCH + time, "/odom", (kind, fields)

    write_bag(Path("bag"), messages())
    assert main(["calibrate", "bag"]) == 0
    said = capsys.readouterr().out
    assert "# turn_rate:" in said
    assert "robot fell on its side, so 135 reports are left out." in said


@pytest.mark.parametrize(
    "config", ["{fix_topic: fix, heading_topic: compass}", "{axes: ned}"], ids=["gnss", "ned"]
)
def test_fixes_and_north_east_down_are_read_as_the_node_reads_them(config):
    log = sail(latency=0.6, turn_lag=1.0)

    def messages():
        for time, place, yaw, turn in zip(
            log.time + EPOCH, log.position, log.heading, log.command, strict=True
        ):
            yield time, "/compass", packed(making.compass(yaw))
            yield time, "/fix", packed(making.fix(time, place))
            yield time, "/odom", odometry(time, 1j * place.conjugate(), math.pi / 2 - yaw, 2.0)
            yield time, "/cmd_vel", twist(2.0, -turn if "ned" in config else turn)

    write_bag(Path("bag"), messages())
    Path("boat.yaml").write_text(config)
    assert main(["calibrate", "bag", "--config", "boat.yaml", "--separation", "9"]) == 0
    found = read_settings(Path("out/calibration/calibrated.yaml")).filter
    assert (found.limits.turn_rate, found.limits.max_speed) == pytest.approx((0.3, 2), rel=0.03)
    delays = found.uncertainty.latency, found.uncertainty.turn_lag
    assert delays == pytest.approx((0.6, 1.0), abs=0.1)


def test_the_antenna_and_the_imu_are_placed_by_the_bags_tf():
    """The antenna on an outrigger is faster in one turn and slower in the other."""
    log, on_end = sail(), Rotation.from_euler("Y", math.pi / 2)
    mounts = making.transforms(0, ("base_link", "gps", 2j, 0.0), ("base_link", "imu", 0j, 0.0))
    mounts.transforms[1].transform.rotation = making.make["Quaternion"](*on_end.as_quat())

    def messages():
        yield EPOCH, "/tf_static", packed(mounts)
        for time, place, yaw in zip(log.time + EPOCH, log.position, log.heading, strict=True):
            told = (Rotation.from_euler("Z", yaw) * on_end).as_quat()
            yield time, "/imu", packed(making.attitude(time, told, "imu"))
            yield time, "/fix", packed(making.fix(time, place + cmath.rect(2, yaw + math.pi / 2)))

    write_bag(Path("bag"), messages())
    Path("boat.yaml").write_text("{fix_topic: fix, heading_topic: imu}")
    assert main(["calibrate", "bag", "--config", "boat.yaml", "--separation", "9"]) == 0
    limits = read_settings(Path("out/calibration/calibrated.yaml")).filter.limits
    assert (limits.min_speed, limits.max_speed) == pytest.approx((2, 2), rel=0.03)
    assert limits.turn_rate == pytest.approx(0.3, rel=0.05)


@pytest.mark.parametrize("compass_lasts", [0, 20])
def test_the_course_of_wandering_fixes_is_not_taken_for_a_heading(capsys, compass_lasts):
    log = trial()

    def messages():
        places = log.position + wander(log, 0.3, 1)
        for time, place, yaw in zip(log.time + EPOCH, places, log.heading, strict=True):
            if time < EPOCH + compass_lasts:
                yield time, "/compass", packed(making.compass(yaw))
            yield time, "/fix", packed(making.fix(time, place))

    write_bag(Path("bag"), messages())
    Path("boat.yaml").write_text(
        "fix_topic: fix\n" + "heading_topic: compass" * bool(compass_lasts)
    )
    assert main(["calibrate", "bag", "--config", "boat.yaml"]) == 0
    said = capsys.readouterr().out
    assert RATE / 2 < yaml.safe_load(said)["limits"]["turn_rate"] <= RATE
    assert "the course over ground is used" in said


def test_a_bag_that_is_too_short_is_refused(capsys):
    write_bag(Path("bag"), head_on(seconds=1))
    assert main(["calibrate", "bag"]) == 2
    assert "/a/odom has only 11 usable reports" in capsys.readouterr().err

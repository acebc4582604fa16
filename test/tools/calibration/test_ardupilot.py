"""`scbf calibrate` on logs of ArduPilot's simulator, against that simulator's own state."""

import math

import pytest
import yaml
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.cli.main import main
from test.tools.recordings.ardupilot.samples import TRUTH, packets, sample, shipped, tlog

SET_POINT = "SET_POSITION_TARGET_LOCAL_NED"


@pytest.fixture
def calibrate(tmp_path, capsys):
    """Runs the command, and gives the parameters that it printed, and all of its text."""

    def run(name, data=None, config=None):
        (tmp_path / name).write_bytes(sample(name) if data is None else data)
        arguments = ["calibrate", str(tmp_path / name), "--out", str(tmp_path / "out")]
        if config:
            (tmp_path / "own.yaml").write_text(yaml.safe_dump(config))
            arguments += ["--config", str(tmp_path / "own.yaml")]
        assert main(arguments) == 0
        text = capsys.readouterr().out
        found = yaml.safe_load(text)
        return found["limits"] | found.get("uncertainty", {}), text

    return run


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("boat_zigzag.tlog", 0.05), ("boat_zigzag.BIN", 0.05), ("plane_zigzag.tlog", 0.2)],
)
def test_set_points_give_the_true_turn_rate_and_delay(calibrate, name, tolerance):
    truth, (found, text) = TRUTH[name.partition(".")[0]], calibrate(name)
    assert found["turn_rate"] == pytest.approx(truth["turn_rate"], rel=0.02)
    unseen = truth["link_delay"] * name.endswith("BIN")
    delay = found["latency"] + found["turn_lag"]
    assert delay == pytest.approx(truth["delay"] - unseen, abs=tolerance)
    assert ("add the link's delay" in text) == bool(unseen)
    assert not {"position_error", "heading_error"} & found.keys()


def test_what_a_bin_leaves_out_lowers_no_configured_value(calibrate, tmp_path):
    given = shipped("boat", geo_origin=None, mavlink_link=None, protect_mission=None)
    found, _ = calibrate("boat_zigzag.BIN", config=given)
    assert (found["latency"], found["position_error"]) == (0.3, 1.0)
    written = yaml.safe_load((tmp_path / "out/calibrated.yaml").read_text())
    assert written.keys() == given.keys()


@pytest.mark.parametrize(
    ("name", "source", "like"),
    [
        ("sub_zigzag.BIN", "ATT.DesYaw", "sub_zigzag"),
        ("plane.BIN", "ATT.DesRoll", "plane_zigzag"),
        ("plane.tlog", "NAV_CONTROLLER_OUTPUT", "plane_zigzag"),
    ],
)
def test_the_autopilots_own_demand_gives_a_turn_rate_but_no_delays(calibrate, name, source, like):
    found, text = calibrate(name)
    assert found["turn_rate"] == pytest.approx(TRUTH[like]["turn_rate"], rel=0.1)
    assert "latency" not in found
    assert source in text
    assert "the heading lags the autopilot" in text


@pytest.mark.parametrize(("configured", "proposed"), [(0.3, 0.21), (0.6, 0.6)])
def test_a_turn_rate_is_lowered_only_if_it_was_asked_for(calibrate, configured, proposed):
    found, text = calibrate("plane_zigzag.tlog", config={"limits": {"turn_rate": configured}})
    assert found["turn_rate"] == pytest.approx(proposed, abs=0.005)
    assert "of the commanded rate" in text


def test_a_mission_gives_its_speed_and_says_what_is_missing(calibrate):
    found, text = calibrate("boat.tlog")
    assert found["max_speed"] == pytest.approx(3, abs=0.1)
    assert "GCS_PID_MASK" in text
    assert "the log has no demanded turn rate" in text
    assert "lags the autopilot" in calibrate("boat.BIN")[1]  # by STER


@pytest.mark.parametrize(("mode", "is_used"), [("STEERING", True), ("MANUAL", False)])
def test_a_demand_counts_only_in_a_mode_that_follows_it(calibrate, mode, is_used):
    entries = []
    for time, message in packets("boat_zigzag.tlog"):
        if message.get_type() == "HEARTBEAT":
            message.custom_mode = getattr(mavlink, f"ROVER_MODE_{mode}")
        elif message.get_type() == SET_POINT:
            desired = math.degrees(message.yaw_rate)
            message = mavlink.MAVLink_pid_tuning_message(
                mavlink.PID_TUNING_STEER, desired, *[0] * 5
            )
            message.get_header().srcSystem = message.get_header().srcComponent = 1
        entries.append((time, message))
    _, text = calibrate("a.tlog", tlog(entries))
    assert ("no faster when commanded to turn harder" in text) == is_used
    assert "opposite to its commands" not in text


def test_the_nodes_set_points_for_a_sub_turn_toward_their_heading(calibrate):
    entries, heading = packets("boat_zigzag.tlog"), 0.0
    for _, message in entries:
        if message.get_type() == "GLOBAL_POSITION_INT":
            heading = math.radians(message.hdg / 100)
        elif message.get_type() == SET_POINT and message.yaw_rate:
            message.get_header().srcComponent = mavlink.MAV_COMP_ID_OBSTACLE_AVOIDANCE
            message.type_mask &= ~mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE
            message.yaw = (heading + math.copysign(0.5, message.yaw_rate)) % math.tau
            message.yaw_rate = abs(message.yaw_rate)
    assert calibrate("a.tlog", tlog(entries))[0] == calibrate("boat_zigzag.tlog")[0]

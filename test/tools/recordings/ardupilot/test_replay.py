"""`scbf replay` on ArduPilot's logs, as they were recorded and as people have them."""

import gzip
import random
import subprocess
import sys

import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from test.tools.recordings.ardupilot.samples import TRUTH, packets, sample, tlog

pytestmark = pytest.mark.voyage

LED = "The mission of robot is its route"
ROCK = 25.0  # m from the first leg to the edge of the fence's circle


def shows_the_meeting(summary, kind="boat"):
    """The loss is where it was, the filter acts well before it, and nothing is called a fault."""
    (loss,), (intervention,) = summary["losses"], summary["interventions"]
    assert loss["distance"] == pytest.approx(TRUTH[kind]["closest"], abs=loss["limit"] / 20)
    assert intervention["causes"] == [loss["other"]]
    assert 12 < loss["time"] - intervention["start"] < 30
    assert summary["doubts"] == []
    return True


def of_kind(entries, *kinds):
    return [message for _, message in entries if message.get_type() in kinds]


def without(entries, *kinds):
    return [each for each in entries if each[1].get_type() not in kinds]


@pytest.mark.parametrize("name", ["boat.tlog", "boat.BIN", "plane.tlog", "plane.BIN"])
def test_a_mission_shows_what_the_filter_would_have_done(replay, name):
    kind = name.partition(".")[0]
    summary = replay(name, kind=kind)
    assert shows_the_meeting(summary, kind)
    assert LED in summary["said"]
    assert "Warning" not in summary["said"]
    assert summary["limits_respected"]
    assert summary["start_utc"].startswith("2027-01")
    other = next(row for row in summary["rows"] if row["kind"] == "obstacle")
    assert float(other["speed"]) == pytest.approx(TRUTH[kind]["other_speed"], abs=0.05)
    if kind == "boat":
        assert summary["zones"]["distance"] == pytest.approx(ROCK, abs=0.5)
        assert summary["unprotected"] == []


def test_a_bin_knows_the_item_from_before_it_began_and_each_later_one(replay):
    summary = replay("boat.BIN")
    assert "does not hold the mission's item" not in summary["said"]
    turns = [float(row["nominal_turn_rate"] or 0) for row in summary["rows"]]
    assert sum(abs(each) > 0.2 for each in turns) < 80  # steps: in the two corners alone


def test_the_node_could_not_have_steered_a_take_off(replay):
    (spell,) = replay("plane.tlog", kind="plane")["unprotected"]
    assert (spell["start"], spell["end"]) == pytest.approx((0, 9), abs=1.5)


@pytest.mark.parametrize("name", ["boat_zigzag.tlog", "sub_zigzag.BIN"])
def test_hard_turns_in_guided_are_no_steering_fault(replay, name):
    summary = replay(name, kind=name.partition("_")[0])
    assert (summary["doubts"], summary["interventions"]) == ([], [])
    assert max(float(row["nominal_turn_rate"] or 0) for row in summary["rows"]) > 0.25


@pytest.mark.parametrize("origin", [None, [-35.36, 149.16]])
def test_it_needs_no_link_and_no_origin(replay, origin):
    summary = replay("boat.BIN", mavlink_link=None, protect_mission=None, geo_origin=origin)
    assert shows_the_meeting(summary)
    assert summary["geo_origin"] == pytest.approx([56, 12], abs=1e-4)
    assert "Without protect_mission" in summary["said"]


@pytest.mark.parametrize("lacking", ["", "EKF_STATUS_REPORT"])
def test_what_a_plane_reckons_before_its_fix_is_not_the_origin(replay, lacking):
    entries = without([each for each in packets("plane.tlog") if each[0] < 45], lacking)
    for position in of_kind(entries, "GLOBAL_POSITION_INT")[:3]:
        position.lat, position.lon = 2, 42
    summary = replay("a.tlog", tlog(entries), "plane", geo_origin=None)
    assert summary["geo_origin"] == pytest.approx([56, 12], abs=1e-4)


def at_one_hertz(entries):
    spare = {id(x) for k, x in enumerate(of_kind(entries, "GLOBAL_POSITION_INT")) if k % 4}
    return tlog(each for each in entries if id(each[1]) not in spare)


def by_radio(entries):
    """A fifth of the positions is lost, and the rest is up to 0.3 s late."""
    draw, time, heard = random.Random(1), 0.0, []
    for sent, message in entries:
        if message.get_type() != "GLOBAL_POSITION_INT" or draw.random() > 0.2:
            heard.append((time := max(time, sent + draw.uniform(0, 0.3)), message))
    return tlog(heard)


@pytest.mark.parametrize(
    "written",
    [
        pytest.param(lambda x: tlog(x, key=bytes(32)), id="signed"),
        pytest.param(lambda x: tlog((t / 10, m) for t, m in x), id="a fast simulator"),
        pytest.param(lambda x: tlog((t - 1e9 * (t < 90), m) for t, m in x), id="a clock is set"),
        pytest.param(lambda x: tlog(y for each in x for y in (each, each)), id="two links"),
        pytest.param(lambda x: tlog(without(x, "PARAM_VALUE")), id="no parameters"),
        at_one_hertz,
        by_radio,
    ],
)
def test_a_ground_station_may_have_heard_it_otherwise(replay, written):
    summary = replay("flight.TLOG", written(packets("boat.tlog")))
    assert shows_the_meeting(summary)
    assert LED in summary["said"]


def test_mavlink_1_has_the_mission_and_the_aircraft(replay):
    summary = replay("old.tlog", tlog(packets("plane.tlog"), version=1), "plane")
    assert shows_the_meeting(summary, "plane")
    assert LED in summary["said"]


@pytest.mark.parametrize("cause", ["one direction", "refused"])
def test_a_mission_and_a_fence_that_the_log_lacks_are_named(replay, cause):
    entries = packets("boat.tlog")
    if cause == "refused":
        for answer in of_kind(entries, "MISSION_ACK"):
            answer.type = mavlink.MAV_MISSION_NO_SPACE
    else:
        entries = [each for each in entries if each[1].get_srcSystem() == 1]
    summary = replay("a.tlog", tlog(entries))
    assert LED not in summary["said"]
    assert "does not hold the mission's item" in summary["said"]
    assert "a fence of robot is not used" in summary["said"]
    assert (summary["zones"], summary["doubts"], summary["loss_count"]) == (None, [], 1)
    assert summary["intervention_count"]


def test_a_mission_may_have_been_downloaded(replay):
    entries = packets("boat.tlog")
    for message in of_kind(entries, "MISSION_COUNT", "MISSION_ITEM_INT"):
        message.get_header().srcSystem = message.get_header().srcComponent = 1
        message.target_system = 255
    summary = replay("a.tlog", tlog(without(entries, "MISSION_ACK", "MISSION_REQUEST")))
    assert LED in summary["said"]
    assert summary["zones"]["distance"] == pytest.approx(ROCK, abs=0.5)


def test_the_circle_of_a_fence_lies_around_the_autopilots_home(replay):
    entries = packets("boat.tlog")
    for each in of_kind(entries, "PARAM_VALUE"):
        changed = {"FENCE_TYPE": 2, "FENCE_RADIUS": 200}
        each.param_value = changed.get(each.param_id, each.param_value)
    for item in of_kind(entries, "MISSION_ITEM_INT"):
        item.x += 100_000 * (item.seq == 0)
    summary = replay("a.tlog", tlog(entries))
    own = (row for row in summary["rows"] if row["kind"] == "agent")
    farthest = max(abs(complex(float(row["x"]), float(row["y"]))) for row in own)
    assert summary["zones"]["distance"] == pytest.approx(200 - farthest, abs=2)


def renumbered(name, system):
    entries = packets(name)
    for _, message in entries:
        if message.get_srcSystem() == 1:
            message.get_header().srcSystem = system
        elif hasattr(message, "target_system"):
            message.target_system = system
    return entries


def test_mavlink_system_chooses_among_several_vehicles(replay):
    boat, other = renumbered("boat.tlog", 7), renumbered("boat_zigzag.tlog", 9)
    assert shows_the_meeting(replay("one.tlog", tlog(boat)))
    both = tlog(sorted(boat + other, key=lambda each: each[0]))
    assert "holds system 7, 9" in replay("two.tlog", both)
    summary = replay("two.tlog", both, mavlink_system=7)
    assert shows_the_meeting(summary)
    assert "Not used: system 9" in summary["said"]
    ids = {name: {"mavlink_system": k} for name, k in (("a", 7), ("b", 9), ("c", 11))}
    summary = replay("two.tlog", both, agents=[*ids], overrides=ids)
    assert summary["agents"] == ["a", "b"]
    assert {summary["losses"][0][key] for key in ("agent", "other")} == {"a", "b"}


def test_a_reboot_ashore_is_bridged(replay):
    first = [(time - 300, message) for time, message in packets("boat_zigzag.tlog")]
    for heartbeat in of_kind(first, "HEARTBEAT")[-3:]:
        heartbeat.base_mode = 0
    summary = replay("a.tlog", tlog(first + packets("boat.tlog")))
    assert shows_the_meeting(summary)
    assert "started 2 times" in summary["said"]
    assert summary["closest"]["utc"].startswith(replay("boat.tlog")["closest"]["utc"][:18])


def test_a_lost_fix_under_way_is_a_fault_while_it_lasts(replay):
    entries = packets("boat.tlog")
    for report in of_kind([each for each in entries if 65 < each[0] < 85], "EKF_STATUS_REPORT"):
        report.flags = 0
    summary = replay("a.tlog", tlog(entries))
    (doubt,) = summary["doubts"]
    assert doubt["end"] - doubt["start"] == pytest.approx(20 - 3, abs=1.5)
    assert summary["loss_count"] == 1


@pytest.mark.parametrize("name", ["boat.tlog", "boat.BIN"])
def test_garbage_and_a_power_loss_cost_only_what_they_cover(replay, name):
    data = sample(name)
    half, noise = len(data) // 2, random.Random(1).randbytes(70_000)
    summary = replay(name.lower(), data[:half] + noise + data[half:-1001] + bytes(4096))
    assert shows_the_meeting(summary)
    assert "are damaged" in summary["said"]


def test_a_packed_log_may_break_off(replay):
    summary = replay("00000007.BIN.gz", gzip.compress(sample("boat.BIN"))[:-500])
    assert shows_the_meeting(summary)
    assert "only in part" in summary["said"]


def of_a_copter():
    entries = packets("boat.tlog")
    for heartbeat in of_kind(entries, "HEARTBEAT"):
        heartbeat.type = mavlink.MAV_TYPE_QUADROTOR
    return tlog(entries)


@pytest.mark.parametrize(
    ("name", "data", "sentence"),
    [
        ("a.tlog", bytes, "is empty or not a .tlog"),
        ("eeprom.bin", lambda: random.Random(1).randbytes(16_384), "is empty or not a .bin"),
        ("a.log", lambda: b"FMT, 128, 89, FMT, BBnNZ\n", "name the .BIN"),
        ("a.ulg", lambda: b"ULog\x01\x12\x35", "PX4"),
        ("a.tlog", of_a_copter, "Rover, Plane or Sub"),
        ("a.tlog", lambda: tlog(x for x in packets("boat.tlog") if x[0] < 12), "has no position"),
    ],
)
def test_what_cannot_be_replayed_gets_one_sentence(replay, name, data, sentence):
    assert sentence in replay(name, data())


def test_zones_are_not_moved_to_a_log_from_elsewhere(replay):
    zone = [[0, 0], [9, 0], [9, 9]]
    assert "km from geo_origin" in replay("boat.BIN", geo_origin=[10, 10], keep_out=[zone])


@pytest.mark.parametrize("command", ["replay", "calibrate"])
def test_only_a_log_needs_pymavlink(tmp_path, command):
    program = "import sys; sys.modules['pymavlink'] = None\n"
    program += "from scbf_safety.cli.main import main; sys.exit(main())"
    for name, is_needed in (("a.BIN", True), ("a.mcap", False)):
        (tmp_path / name).write_bytes(b"nonsense")
        arguments = [command, str(tmp_path / name), "--out", str(tmp_path / "out")]
        done = subprocess.run(
            [sys.executable, "-c", program, *arguments], capture_output=True, text=True
        )
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)
        assert ("pip install pymavlink" in done.stderr) == is_needed

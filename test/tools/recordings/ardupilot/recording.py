"""Records the logs in data/ on ArduPilot 4.5.7's simulator, whose programs must be on PATH.

    python -m test.tools.recordings.ardupilot.recording FOLDER

Each voyage leaves its whole .tlog and .BIN in FOLDER, and in data/ a copy without the kinds of
message and the parameters that are in no way of use. truth.json is from the simulator's own state.
"""

import json
import lzma
import math
import re
import struct
import sys
from collections import Counter
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np
from pymavlink import DFReader
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from test.ros.ardupilot import sitl as simulator
from test.ros.ardupilot.encounters import Meeting
from test.ros.ardupilot.sitl import Sitl, item, waypoint
from test.tools.recordings.ardupilot.samples import DATA, EPOCH

FENCE = [-40 - 200j, 200 - 200j, 200 + 100j, -40 + 100j]
ROCK = 60 + 40j, 15
LOGGING = {"LOG_BACKEND_TYPE": 1, "LOG_FILE_BUFSIZE": 200, "LOG_FILE_RATEMAX": 5}
_PARAMETERS = re.compile("WP_|WPNAV_|FENCE_|AIRSPEED_|LOG_|SYSID_")
_RECORDS = "FMT MSG PARM MODE ARM EV ORGN CMD FNCE GPS POS XKF1 XKF4 AIS1 AIS5 ADSB PM"
_OWN_RECORDS = {"boat": "STER GUIP", "plane": "ATT CTUN", "sub": "ATT"}
_STREAMS = {"SYS_STATUS": 1, "HOME_POSITION": 0.1}
_OWN_STREAMS = {
    "boat": {"GLOBAL_POSITION_INT": 4, "AIS_VESSEL": 2},
    "plane": {"GLOBAL_POSITION_INT": 2, "ADSB_VEHICLE": 1, "NAV_CONTROLLER_OUTPUT": 3},
    "sub": {"GLOBAL_POSITION_INT": 4},
}


@contextmanager
def logged(sitl, folder):
    """Writes both directions of the ground station's link. Gives the true (time, yaw) so far."""
    yaws = []

    def write(message):
        if message.get_type() == "SIMSTATE":
            yaws.append((sitl.time, -message.yaw))
        elif message.get_type() != "BAD_DATA":
            file.write(struct.pack(">Q", round((EPOCH + sitl.time) * 1e6)) + message.get_msgbuf())

    with sitl, (folder / "whole.tlog").open("wb") as file:
        sitl.listeners.append(write)
        sitl.station.set_send_callback(write)
        sitl.wait(8)
        for name, rate in (_STREAMS | _OWN_STREAMS[sitl.kind]).items():
            kind = getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
            sitl.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, kind, 1e6 / rate)
        sitl.get_ready()
        sitl.station.param_request_list_send(sitl.system, 1)
        sitl.wait(10)
        yield yaws


def meet(kind, folder):
    """A mission in AUTO through another craft's path, without a filter."""
    meeting = Meeting(kind, 2)
    own = {"boat": {"FENCE_ENABLE": 1, "FENCE_TYPE": 4}, "plane": {"ADSB_LOG": 2}}[kind]
    with logged(sitl := meeting.simulator(folder, **LOGGING, **own), folder):
        if kind == "boat":
            corners = [
                item(mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, x, 4) for x in FENCE
            ]
            rock = item(mavlink.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, *ROCK)
            sitl.upload([*corners, rock], mavlink.MAV_MISSION_TYPE_FENCE)
        meeting.set_off(sitl)
        sitl.until(lambda: meeting.sight(sitl) or sitl.item > meeting.second_leg, 400)
        end = sitl.time + 12
        sitl.until(lambda: meeting.sight(sitl) or sitl.time > end)
        return {"closest": meeting.closest(sitl), "other_speed": abs(meeting.craft.velocity)}


def zigzag(kind, folder, rate, speed, hold, link_delay=0.0):
    """Steps of the turn rate in GUIDED, sent ten times a second as the mavlink node sends them."""
    with logged(sitl := Sitl(kind, folder, LOGGING | {"LOG_FILE_RATEMAX": 10}), folder) as yaws:
        if kind == "plane":
            takeoff = item(mavlink.MAV_CMD_NAV_TAKEOFF, None, 15, altitude=60)
            sitl.upload([takeoff, waypoint(3000, 60)])
            sitl.select("AUTO")
        sitl.arm()
        sitl.wait(25 if kind == "plane" else 0)
        sitl.select("GUIDED")
        steps, on_the_way = [], []
        for share in (0, 0, 1, -1, 0, 0.5, -1, 1, 0):
            steps.append((sitl.time, share * rate))
            for tick in range(round(hold / simulator.TICK)):
                if tick % 2 == 0:
                    message = set_point(sitl, speed, share * rate)
                    on_the_way.append((sitl.time + link_delay, message.pack(sitl.station)))
                    sitl.station.send_callback(message)
                while on_the_way and on_the_way[0][0] < sitl.time + simulator.TICK / 2:
                    sitl.write(on_the_way.pop(0)[1])
                sitl.tick()
        return response(yaws, [*steps[1:], (sitl.time, 0)]) | {"link_delay": link_delay}


def set_point(sitl, speed, rate):
    if sitl.kind == "plane":
        half = math.atan(-rate * sitl.last["VFR_HUD"].airspeed / 9.81) / 2
        bank = [math.cos(half), math.sin(half), 0, 0]
        return sitl.station.set_attitude_target_encode(0, 1, 1, 0b1111_1110, bank, 0, 0, 0, 0)
    head = 0, 1, 1, mavlink.MAV_FRAME_BODY_NED, 0b0101_1100_0111
    motion = 0, 0, 0, speed, 0, 0, 0, 0, 0, 0, -rate
    return sitl.station.set_position_target_local_ned_encode(*head, *motion)


def response(yaws, steps):
    """The rate that the hardest steps settle at, and the time in which they get 63% of the way."""
    time, yaw = np.array(yaws).T
    time, rate = (time[1:] + time[:-1]) / 2, np.diff(np.unwrap(yaw)) / np.diff(time)
    rates, delays, before = [], [], 0.0
    for (start, order), (end, _) in pairwise(steps):
        settled = rate[(time > (start + end) / 2) & (time < end)].mean()
        if abs(order) == max(abs(x) for _, x in steps):
            is_there = (time > start) & ((rate - before) / (settled - before) > 1 - 1 / math.e)
            rates.append(abs(settled))
            delays.append(time[is_there][0] - simulator.TICK / 2 - start)
        before = settled
    return {"turn_rate": min(rates), "delay": float(np.mean(delays))}


def thinned_tlog(path):
    """With the attitudes that go with a position, and the vehicle's state once a second."""
    parser, data, at, kept, attitude = mavlink.MAVLink(None), path.read_bytes(), 0, [], b""
    seen = Counter()
    while at < len(data):
        size = 8 + data[at + 9] + (12 if data[at + 8] == mavlink.PROTOCOL_MARKER_V2 else 8)
        record, at = data[at : at + size], at + size
        message = parser.decode(bytearray(record[8:]))
        seen[kind := message.get_type()] += 1
        if kind == "ATTITUDE":
            attitude = record
        elif kind in ("EKF_STATUS_REPORT", "MISSION_CURRENT", "VFR_HUD"):
            kept += [record] * (seen[kind] % 4 == 0)
        elif kind != "PARAM_VALUE" or _PARAMETERS.match(message.param_id):
            kept.append(attitude + record if kind == "GLOBAL_POSITION_INT" else record)
    return b"".join(kept)


def thinned_bin(path, kind):
    """With the first estimator alone, and its health and the receiver once a second or so."""
    reader, kept, seen = DFReader.DFReader_binary(str(path)), [], Counter()
    names = f"{_RECORDS} {_OWN_RECORDS[kind]}".split()
    while (record := reader.recv_msg()) is not None:
        name = record.get_type()
        if name not in names or (name.startswith("XKF") and record.C):
            continue
        seen[name] += 1
        is_spare = name in ("GPS", "XKF4") and seen[name] % 5 != 1
        if not (is_spare or (name == "PARM" and not _PARAMETERS.match(record.Name))):
            kept.append(reader.data_map[reader.offset - record.fmt.len : reader.offset])
    return b"".join(kept)


VOYAGES = {
    "boat": (("tlog", "BIN"), lambda folder: meet("boat", folder)),
    "plane": (("tlog", "BIN"), lambda folder: meet("plane", folder)),
    "boat_zigzag": (("tlog", "BIN"), lambda folder: zigzag("boat", folder, 0.4, 3.0, 6, 0.3)),
    "plane_zigzag": (("tlog",), lambda folder: zigzag("plane", folder, 0.3, 22, 8)),
    "sub_zigzag": (("BIN",), lambda folder: zigzag("sub", folder, 0.3, 0.6, 8)),
}


def main(scratch):
    simulator.SPEEDUP = 8  # any faster, and the autopilot drops records of its log
    truth = {}
    for name, (suffixes, voyage) in VOYAGES.items():
        folder = scratch / name
        folder.mkdir(parents=True)
        truth[name] = {key: round(value, 3) for key, value in voyage(folder).items()}
        for suffix in suffixes:
            if suffix == "tlog":
                data = thinned_tlog(folder / "whole.tlog")
            else:
                data = thinned_bin(folder / "logs/00000001.BIN", name.partition("_")[0])
            (DATA / f"{name}.{suffix}.xz").write_bytes(lzma.compress(data))
    (DATA / "truth.json").write_text(json.dumps(truth, indent=2) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""MAVLink that was recorded from ArduPilot 4.5.7's simulator, played in the simulator's place.

With that simulator on PATH, `python -m test.ros.ardupilot.playback` records it again. Each file is
a .tlog of both directions of the companion's link, dated by the simulator's clock.
"""

import lzma
import struct
import tempfile
from collections import deque
from pathlib import Path

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.ros.domain import private_domain
from scbf_safety.ros.spin import ros_context
from test.ros.ardupilot.aboard import Aboard
from test.ros.ardupilot.encounters import Meeting
from test.ros.ardupilot.sitl import TICK, Sitl, item
from test.ros.harness import Probe

FOLDER = Path(__file__).with_name("recorded")
RUNS = {"boat": ("boat", 9, None), "plane": ("plane", 9, None), "pilot": ("boat", 1, "HOLD")}
AUTO, GUIDED = 10, 15
FENCE = [
    item(mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, 0j, 500),
    item(mavlink.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, -200j, 20),
]
_BEFORE = 20.0  # s before the first report of the other craft, which is time to read the mission
_UNUSED = ("IMU", "PRESSURE", "SERVO", "RC_CH", "AHRS", "VIBR", "MEMINFO", "POWER", "SIMSTATE")


def recorded(name):
    """Each message with its time."""
    data, at = lzma.decompress((FOLDER / f"{name}.tlog.xz").read_bytes()), 0
    parser = mavlink.MAVLink(None)
    while at < len(data):
        end = at + 20 + data[at + 9]
        yield (
            struct.unpack_from(">Q", data, at)[0] / 1e6,
            parser.decode(bytearray(data[at + 8 : end])),
        )
        at = end


def modes_asked(messages):
    asked = (x for x in messages if x[1].get_type() == "COMMAND_LONG")
    return [(t, int(x.param2)) for t, x in asked if x.command == mavlink.MAV_CMD_DO_SET_MODE]


class Playback:
    """The vehicle moves as it did. But it goes between AUTO and GUIDED only when it is asked to."""

    until, wait = Sitl.until, Sitl.wait

    def __init__(self, name):
        self.kind, self.texts, self.step = RUNS[name][0], [], self.tick
        messages = list(recorded(name))
        self.sent_then = [each for each in messages if each[1].get_srcComponent() != 1]
        self.left = deque(each for each in messages if each[1].get_srcComponent() == 1)
        self.time, self.mode, self._asked_then = self.left[0][0], AUTO, modes_asked(self.sent_then)
        self._coder = mavlink.MAVLink(None, 1, 1)

    def tick(self):
        self.time, data = self.time + TICK, b""
        while self.left and self.left[0][0] <= self.time:
            message = self.left.popleft()[1]
            if message.get_type() == "HEARTBEAT":
                if message.custom_mode not in (AUTO, GUIDED):
                    self.mode = message.custom_mode
                message.custom_mode = self.mode
                data += message.pack(self._coder)
            elif "TARGET" not in message.get_type() or self._was_on_detour():
                data += message.get_msgbuf()
        return data

    def _was_on_detour(self):
        """At other times the target is AUTO's, which a longer detour would take as the pilot's."""
        (taken, _), *given = self._asked_then
        return taken + 1 < self.time < (given[0][0] if given else taken + 2)

    def write(self, data, port):
        for _, mode in modes_asked((0, each) for each in self._coder.parse_buffer(data)):
            self.mode = mode


def record(probe, name, folder):
    kind, seed, pilots_mode = RUNS[name]
    meeting = Meeting(kind, seed)
    with meeting.simulator(folder) as sitl:
        sitl.get_ready()
        with Aboard(probe, sitl, folder) as aboard:
            aboard.each_tick.append(lambda: meeting.sight(sitl))
            if name == "boat":
                sitl.upload(FENCE, mavlink.MAV_MISSION_TYPE_FENCE)
                sitl.set("FENCE_TYPE", 4)
                sitl.set("FENCE_ENABLE", 1)
            meeting.set_off(sitl)
            sitl.until(lambda: sitl.mode == "GUIDED", 300)
            if pilots_mode:
                sitl.wait(3)
                sitl.select(pilots_mode)
            sitl.until(lambda: sitl.mode != "GUIDED", 100)
            sitl.wait(10)
    parsers = {each: mavlink.MAVLink(None) for each in (True, False)}
    for parser in parsers.values():
        parser.robust_parsing = True
    messages = (
        (t, x) for t, way, data in aboard.wire for x in parsers[way].parse_buffer(data) or ()
    )
    rows = [
        struct.pack(">Q", round(time * 1e6)) + message.get_msgbuf()
        for time, message in messages
        if time > meeting.sighted - _BEFORE and not any(x in message.get_type() for x in _UNUSED)
    ]
    (FOLDER / f"{name}.tlog.xz").write_bytes(lzma.compress(b"".join(rows)))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    with private_domain(), ros_context(), Probe() as probe:
        for name in RUNS:
            with tempfile.TemporaryDirectory() as folder:
                record(probe, name, Path(folder))

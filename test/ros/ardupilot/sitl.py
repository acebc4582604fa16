"""ArduPilot's own simulator, with a ground station that the tests operate.

It runs without any network, since it would listen on every interface. Its serial ports are
pseudo-terminals. It is paused between ticks, so a slow machine only makes a run take longer.
"""

import fcntl
import itertools
import math
import os
import shutil
import signal
import subprocess
import tty
from contextlib import ExitStack, suppress

import pyproj
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from test.inputs.nmea.sentences import ORIGIN, degrees

TICK = 0.05  # s
SPEEDUP = 100
NO_NETWORK = ["unshare", "--map-root-user", "--net"]
_HEARD = {"ATTITUDE": TICK, "SIMSTATE": TICK}  # s between those that the ground station asks for
_HEARD |= dict.fromkeys(("EKF_STATUS_REPORT", "MISSION_CURRENT", "VFR_HUD"), 0.25)
_EARTH = pyproj.Geod(ellps="WGS84")

# The gains are those that ArduPilot publishes for these simulated vehicles.
COMMON = {
    "ARMING_CHECK": 0, "INS_GYR_CAL": 0, "SERIAL1_PROTOCOL": 2, "SERIAL1_BAUD": 921,
    "SERIAL2_PROTOCOL": -1, "RC3_MIN": 1000, "RC3_MAX": 2000, "LOG_BACKEND_TYPE": 0,
    "SERIAL5_PROTOCOL": 2, "SERIAL5_BAUD": 921, "SR2_EXTRA1": 1 / TICK,
}  # fmt: skip
VEHICLES = {
    "boat": ("ardurover", "motorboat", {
        "FRAME_CLASS": 2, "WP_SPEED": 3, "WP_RADIUS": 3, "CRUISE_SPEED": 5, "CRUISE_THROTTLE": 30,
        "ATC_SPEED_P": 0.1, "ATC_STR_RAT_FF": 0.75, "SERVO1_MIN": 1000, "SERVO1_MAX": 2000,
        "SERVO3_MIN": 1000, "SERVO3_MAX": 2000, "SIM_WAVE_ENABLE": 1, "SIM_WIND_SPD": 3,
        "AIS_TYPE": 1, "SERIAL2_PROTOCOL": 40, "SERIAL2_BAUD": 38,
    }),
    "plane": ("arduplane", "plane", {
        "AIRSPEED_CRUISE": 22, "AIRSPEED_MIN": 10, "AIRSPEED_MAX": 30, "TRIM_THROTTLE": 50,
        "ARSPD_TYPE": 100, "ARSPD_USE": 1, "ROLL_LIMIT_DEG": 65, "WP_RADIUS": 50,
        "WP_LOITER_RAD": 80, "NAVL1_PERIOD": 15, "SERVO3_MIN": 1000, "SERVO3_MAX": 2000,
        "RLL2SRV_TCONST": 0.25, "RLL2SRV_RMAX": 90, "RLL_RATE_P": 0.3, "RLL_RATE_I": 0.25,
        "RLL_RATE_D": 0.0174, "RLL_RATE_FF": 0.237, "PTCH2SRV_TCONST": 0.25, "PTCH_RATE_P": 0.15,
        "PTCH_RATE_I": 0.11, "PTCH_RATE_D": 0.0073, "PTCH_RATE_FF": 0.596, "ADSB_TYPE": 1,
    }),
    "sub": ("ardusub", "vectored", {
        "FS_PILOT_INPUT": 0, "FS_GCS_ENABLE": 0, "BARO_EXT_BUS": 1, "WPNAV_SPEED": 60,
        "PSC_POSXY_P": 2.5, "PSC_VELXY_P": 5, "PSC_VELXY_I": 0.5, "PSC_VELXY_D": 0.8,
        "RC3_MIN": 1100, "RC3_MAX": 1900,
    }),
}  # fmt: skip
MODES = {"boat": "ROVER_MODE", "plane": "PLANE_MODE", "sub": "SUB_MODE"}


def why_missing():
    """Why the simulator cannot run here, or None."""
    if absent := [program for program, *_ in VEHICLES.values() if not shutil.which(program)]:
        return f"ArduPilot's simulator is in no package; put {', '.join(absent)} on PATH"
    if not shutil.which("unshare") or subprocess.run([*NO_NETWORK, "true"]).returncode:
        return "the simulator listens on every interface, and `unshare` may not isolate it here"
    return None


def item(command, place=None, *parameters, altitude=0.0):
    """A mission's or a fence's item, at east + i·north."""
    latitude, longitude = (0, 0) if place is None else degrees(place)
    numbers = (*parameters, 0, 0, 0, 0)[:4]
    return command, numbers, round(latitude * 1e7), round(longitude * 1e7), altitude


def waypoint(place, altitude=0.0):
    return item(mavlink.MAV_CMD_NAV_WAYPOINT, place, altitude=altitude)


class Sitl:
    """Port 0 is the ground station's, 1 the companion computer's, and 2 the AIS receiver's."""

    def __init__(self, kind, folder, parameters=(), heading=90):
        program, model, own = VEHICLES[kind]
        self.kind, self.time, self._stack = kind, 0.0, ExitStack()
        self.last, self.texts, self.modes, self.path = {}, [], [], []
        self.listeners = []  # each takes every message that the ground station hears
        settings = COMMON | own | dict(parameters)
        self.system = settings.get("SYSID_THISMAV", 1)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "own.parm").write_text("".join(f"{k} {x}\n" for k, x in settings.items()))
        command = [*NO_NETWORK, program, "--model", model, "--speedup", str(SPEEDUP)]
        command += ["--home", f"{ORIGIN[0]},{ORIGIN[1]},0,{heading}", "--defaults", "own.parm"]
        self._ports = []
        for number in range(3):
            ours, theirs = os.openpty()
            tty.setraw(theirs)
            os.set_blocking(ours, False)
            for end in (ours, theirs):
                self._stack.callback(os.close, end)
            self._ports.append(ours)
            command += [f"--serial{number}", f"uart:{os.ttyname(theirs)}"]
        self._start(command, folder)
        self.station = mavlink.MAVLink(self, 255, 190)
        self.station.robust_parsing = True
        self.step = self.tick  # a trial puts its own here, so that waiting keeps its nodes going

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self._stack.close()

    def write(self, data, port=0):
        with suppress(BlockingIOError):
            os.write(self._ports[port], data)

    def read(self, port):
        data = b""
        with suppress(BlockingIOError):
            while more := os.read(self._ports[port], 2**16):
                data += more
        return data

    def tick(self):
        """Let a `TICK` pass. Returns what came out of the companion's port."""
        until = self.time + TICK / 2
        for pauses in itertools.count(1):
            self._process.send_signal(signal.SIGCONT)
            os.waitid(os.P_PID, self._process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            assert self._process.poll() is None, "the simulator has ended"
            assert pauses < 10_000, "the simulator is silent"
            self.read(3)
            for message in self.station.parse_buffer(self.read(0)) or ():
                self._hear(message)
            if self.time >= until:
                break
            if pauses % 100 == 0:  # Sub sends nothing unasked
                clock = mavlink.MAVLINK_MSG_ID_ATTITUDE
                self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, clock, TICK * 1e6)
        return self.read(1)

    def until(self, condition, seconds=60.0):
        """Sail until `condition()` is true, which must be within so many simulated seconds."""
        deadline = self.time + seconds
        while not (value := condition()):
            assert self.time < deadline, f"it did not happen in time: {self.texts[-8:]}"
            self.step()
        return value

    def wait(self, seconds):
        end = self.time + seconds
        self.until(lambda: self.time >= end, 2 * seconds + 1)

    @property
    def position(self):
        """The simulator's truth, and not the autopilot's estimate."""
        return self.path[-1][1]

    @property
    def mode(self):
        return self.modes[-1][1]

    @property
    def item(self):
        return self.last["MISSION_CURRENT"].seq

    @property
    def speed(self):
        return self.last["VFR_HUD"].groundspeed

    def command(self, number, *parameters):
        self.station.command_long_send(self.system, 1, number, 0, *(*parameters, *[0] * 7)[:7])

    def select(self, mode):
        entries = mavlink.enums[MODES[self.kind]].items()
        number = next(k for k, x in entries if x.name == f"{MODES[self.kind]}_{mode}")
        self.command(mavlink.MAV_CMD_DO_SET_MODE, 1, number)
        self.until(lambda: self.mode == mode, 5)

    def set(self, name, value):
        self.station.param_set_send(self.system, 1, name.encode(), value, 9)

    def upload(self, items, kind=mavlink.MAV_MISSION_TYPE_MISSION):
        if kind == mavlink.MAV_MISSION_TYPE_MISSION:
            items = [waypoint(0j), *items]

        def answer(message):
            if message.get_type() == "MISSION_REQUEST":
                command, numbers, *place = items[message.seq]
                head = self.system, 1, message.seq, mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT, command
                self.station.mission_item_int_send(*head, 0, 1, *numbers, *place, kind)

        self.last.pop("MISSION_ACK", None)
        self.listeners.append(answer)
        self.station.mission_count_send(self.system, 1, len(items), kind)
        assert self.until(lambda: self.last.get("MISSION_ACK")).type == 0
        self.listeners.remove(answer)

    def get_ready(self):
        """Wait for a position that the autopilot trusts."""
        self.wait(8)
        for name, interval in _HEARD.items():
            kind = getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
            self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, kind, interval * 1e6)
        self.wait(1)
        self.until(lambda: self.last["EKF_STATUS_REPORT"].flags & mavlink.EKF_POS_HORIZ_ABS, 90)
        self.wait(5)

    def arm(self):
        self.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        self.until(lambda: self.last["HEARTBEAT"].base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED, 5)

    def _start(self, command, folder):
        """A port writes to a pipe at each tick, and the kernel answers that with a SIGSTOP."""
        pipe = folder / "brake"
        os.mkfifo(pipe)
        self._stack.callback(pipe.unlink)
        self._ports.append(brake := os.open(pipe, os.O_RDONLY | os.O_NONBLOCK))
        self._stack.callback(os.close, brake)
        log = self._stack.enter_context((folder / "sitl.log").open("w"))
        command = [*command, "--serial5", "uart:brake"]
        self._process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        self._stack.callback(self._process.wait)
        self._stack.callback(self._process.kill)
        fcntl.fcntl(brake, fcntl.F_SETSIG, signal.SIGSTOP)
        fcntl.fcntl(brake, fcntl.F_SETOWN, self._process.pid)
        fcntl.fcntl(brake, fcntl.F_SETFL, os.O_NONBLOCK | os.O_ASYNC)

    def _hear(self, message):
        kind = message.get_type()
        if kind == "STATUSTEXT":
            self.texts.append((round(self.time, 1), message.text))
        if message.get_srcComponent() == 1:
            self.last[kind] = message
            if kind == "ATTITUDE":
                self.time = message.time_boot_ms / 1e3
            elif kind == "SIMSTATE" and message.lat:
                bearing, _, far = _EARTH.inv(*ORIGIN[::-1], message.lng / 1e7, message.lat / 1e7)
                angle = math.radians(bearing)
                self.path.append((self.time, far * complex(math.sin(angle), math.cos(angle))))
            elif kind == "HEARTBEAT":
                entry = mavlink.enums[MODES[self.kind]][message.custom_mode]
                mode = entry.name.removeprefix(f"{MODES[self.kind]}_")
                if not self.modes or mode != self.mode:
                    self.modes.append((self.time, mode))
        for listener in self.listeners[:]:
            listener(message)

"""The filter and the mavlink node as processes, on the simulator's clock and its companion port."""

import socket
import subprocess
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import yaml
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from pymavlink.dialects.v20 import ardupilotmega as mavlink
from rosgraph_msgs.msg import Clock

from examples.boat.gpsd import free_port
from scbf_safety.names import MAVLINK_READY, READY
from scbf_safety.ros.processes import node_process, ros_arguments
from scbf_safety.ros.shared.conversions import time_message
from test.inputs.nmea.sentences import ORIGIN

SAMPLES = Path(__file__).parents[3] / "config"
_STARTED = {"safety_filter": READY, "mavlink": MAVLINK_READY}
_POSITION = (33).to_bytes(3, "little")  # GLOBAL_POSITION_INT, as a packet's header names it
_PATIENCE = 2.0  # s of real time for an answer; without one the simulation goes on


def sample(kind, **changes):
    """The shipped configuration for that vehicle, at the simulator's place."""
    settings = yaml.safe_load((SAMPLES / f"mavlink_{kind}.yaml").read_text())["/**"][
        "ros__parameters"
    ]
    return settings | {"geo_origin": list(ORIGIN)} | changes


class Aboard:
    """A relay between the two, which also keeps the nodes in step with the simulator.

    errors, warnings: when each entry of /diagnostics was first heard at that level, and its text.
    wire: all that crossed the link, as (time, whether the autopilot sent it, bytes).
    is_cut: set it to lose everything in both directions.
    """

    def __init__(self, probe, sitl, folder, **changes):
        self._probe, self._sitl, self._folder, self._stack = probe, sitl, folder, ExitStack()
        self._socket = self._stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self._address = "127.0.0.1", free_port(socket.SOCK_DGRAM)
        link = f"udp://:{self._address[1]}"
        self.settings = sample(sitl.kind, mavlink_link=link, **changes)
        (folder / "filter.yaml").write_text(yaml.safe_dump(self.settings))
        self.errors, self.warnings, self.wire, self.is_cut = {}, {}, [], False
        self.each_tick, self.nodes, self._positions, self._answers = [], {}, 0, 0
        self._listen(Odometry, "odom", self._count_position, raw=True)
        self._listen(Twist, "cmd_vel", self._count, raw=True)
        self._listen(DiagnosticArray, "/diagnostics", self._note)
        sitl.step = self.tick

    def __enter__(self):
        try:
            self.start("safety_filter", "mavlink")
            self._sitl.until(lambda: self._answers > 50, 300)
        except BaseException:
            self._stack.close()
            raise
        self.errors.clear()  # those of a link that was not yet there
        self.warnings.clear()
        return self

    def __exit__(self, *_error):
        self._sitl.step = self._sitl.tick
        self._stack.close()

    def start(self, *names):
        arguments = ["--config", "filter.yaml", *ros_arguments({"use_sim_time": True})]
        for name in names:
            log = self._stack.enter_context((self._folder / f"{name}.log").open("w"))
            streams = {"stdout": log, "stderr": subprocess.STDOUT}
            process = node_process(name, arguments, self._folder, **streams)
            self.nodes[name] = self._stack.enter_context(process)
        self._probe.until(lambda: all(_STARTED[name] in self.log(name) for name in names))
        self._probe.until(lambda: self._probe.count_subscribers("/clock") >= len(self.nodes))
        self._positions = self._answers = 0

    def kill(self, name):
        process = self.nodes.pop(name)
        process.kill()
        process.wait()

    def log(self, name):
        return (self._folder / f"{name}.log").read_text()

    def sent(self, since=0.0):
        """The node's messages to the autopilot, each with its time."""
        parser = mavlink.MAVLink(None)
        ours = ((when, data) for when, is_theirs, data in self.wire if not is_theirs)
        return [(t, x) for t, data in ours if t >= since for x in parser.parse_buffer(data)]

    def tick(self):
        sitl, positions, answers = self._sitl, self._positions, self._answers
        data = sitl.tick()
        for action in self.each_tick:
            action()
        if data and not self.is_cut:
            self.wire.append((sitl.time, True, data))
            self._socket.sendto(data, self._address)
        self._probe.send("/clock", Clock(clock=time_message(sitl.time)))
        if "mavlink" in self.nodes and not self.is_cut and bytes([1]) + _POSITION in data:
            self._await(lambda: self._positions > positions, _PATIENCE if positions else 0.05)
            if "safety_filter" in self.nodes:
                self._await(lambda: self._answers > answers, _PATIENCE if answers else 0.05)
        self._await(lambda: False, 0.001)
        with suppress(BlockingIOError):
            while answer := self._socket.recv(2**16):
                if not self.is_cut:
                    self.wire.append((sitl.time, False, answer))
                    sitl.write(answer, port=1)

    def _listen(self, kind, topic, callback, **options):
        subscription = self._probe.create_subscription(kind, topic, callback, 100, **options)
        self._stack.callback(self._probe.destroy_subscription, subscription)

    def _await(self, condition, patience):
        deadline = time.monotonic() + patience
        while not condition() and time.monotonic() < deadline:
            self._probe.run(0.001)

    def _count_position(self, _data):
        self._positions += 1

    def _count(self, _data):
        self._answers += 1

    def _note(self, array):
        for entry in array.status:
            name, found = entry.name.partition(": ")[2], {1: self.warnings, 2: self.errors}
            if name != "status" and ord(entry.level) in found:
                found[ord(entry.level)].setdefault(name, (self._sitl.time, entry.message))

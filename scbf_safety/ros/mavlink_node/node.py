"""The `mavlink` node. An `AutopilotBridge` for each vehicle does the work; this is the wiring."""

import math
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from scbf_safety.autopilot.bridge import AutopilotBridge
from scbf_safety.autopilot.faults import faults_of
from scbf_safety.autopilot.link import MavlinkLink
from scbf_safety.autopilot.packets import read_key
from scbf_safety.errors import ConfigError
from scbf_safety.files.projection import LocalPlane
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.names import MAVLINK_NODE_NAME, MAVLINK_READY
from scbf_safety.ros.mavlink_node.fences import FenceParameters
from scbf_safety.ros.mavlink_node.topics import FleetTopics, VehicleTopics
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.health import Health
from scbf_safety.ros.shared.source_node import SourceNode
from scbf_safety.ros.shared.topics import check_topic_names
from scbf_safety.ros.spin import steady_timer
from scbf_safety.settings.config import Settings
from scbf_safety.settings.endpoints import Endpoint

_POLL = 0.01  # s, which adds to the latency
_WATCH = 0.25  # s between two looks at the fences and the faults


class MavlinkNode(SourceNode):
    """Polls the MAVLink links, and connects them to the filter's topics.

    It is configured by the parameters of the filter that it serves.
    """

    def __init__(self, config: Path | None = None) -> None:
        super().__init__(MAVLINK_NODE_NAME, config)

    def start_afresh(self) -> None:
        """Replace the bridges.

        Set-points for a running detour stop, and time out on the autopilot.
        """
        self._started = self._polled = self._watched = math.nan
        for agent, link in self._link_of.items():
            send = partial(link.send, self._settings.autopilot.system_of(agent))
            self._bridges[agent] = AutopilotBridge(agent, self._settings, self._plane, send)

    def report(self) -> None:
        self._health.report(self.exceptions() + self._faults)

    def _start(self, settings: Settings) -> None:
        self._settings, served = settings, self.served
        if not (settings.linked and settings.fleet.geo_origin):
            raise ConfigError("mavlink_link must be set, such as to udp://:14550 or /dev/ttyACM0")
        check_topic_names(settings)
        self._plane = LocalPlane(*settings.fleet.geo_origin)
        self._node_clock = NodeClock(self.get_clock())
        self._link_of = _links(settings, self._folder, self._lifetime)
        self._bridges: dict[str, AutopilotBridge] = {}
        self._faults: list[Diagnostic] = []
        self.start_afresh()
        self._health = Health(self, self._counters, self._lifetime)
        self._topics = {
            agent: VehicleTopics(self, agent, self._bridges, settings, self._node_clock)
            for agent in self._bridges
        }
        self._shared = FleetTopics(self, served, self._bridges, settings, self._node_clock)
        self._fences = FenceParameters(self, served, self._plane)
        if self._node_clock.is_simulated:  # poll on simulated time, or stamps would be too early
            self.create_timer(_POLL, self._poll)
        else:
            steady_timer(self, _POLL, self._poll)
        for agent, link in self._link_of.items():
            system = self._bridges[agent].system
            self.get_logger().info(f"{MAVLINK_READY}{agent}, system {system}, on {link.name}")

    def _poll(self) -> None:
        if not (now := self._node_clock.now()):
            return
        if now < self._polled - self._settings.filter.period:  # simulated time has restarted
            self.start_afresh()
        if math.isnan(self._started):
            self._started = self._watched = now
        self._polled = now
        heard = {link: link.poll(now) for link in {*self._link_of.values()}}
        now = self._node_clock.now()  # read again: an earlier time would bias the clock offset
        for agent, bridge in self._bridges.items():
            for message in heard[self._link_of[agent]]:
                if message.get_srcSystem() == bridge.system:
                    bridge.hear(now, message)
            self._shared.publish_tracks(now, bridge)  # first, since a nominal command starts a step
            if bulletin := bridge.advance(now):
                self._topics[agent].publish(now, bulletin)
            while bridge.notices.lines:
                self.get_logger().info(f"{agent}: {bridge.notices.lines.pop(0)}")
        if now - self._watched >= _WATCH:
            self._watched = now
            with self.recovering(afresh=False):  # an exception here must not abort a detour
                self._watch(now)

    def _watch(self, now: float) -> None:
        self._faults = []
        for agent, bridge in self._bridges.items():
            limits = self._settings.filter.limits_of(agent)
            self._faults += faults_of(bridge, self._link_of[agent], limits, now, self._started)
            self._faults += self._fences.keep(now, bridge)
        self.report()

    def _counters(self) -> dict[str, str]:
        links = self._link_of.values()
        return {f"bytes left out on {each.name}": str(each.packets.damaged) for each in links}


def _links(settings: Settings, folder: Path, lifetime: ExitStack) -> dict[str, MavlinkLink]:
    """The link of each agent. Agents with the same address share one."""
    autopilot = settings.autopilot
    key_file = autopilot.mavlink_key_file
    key = read_key(folder / Path(key_file).expanduser()) if key_file else None
    users: dict[Endpoint, list[str]] = {}
    for agent in settings.fleet.commanded:
        if address := autopilot.link_of(agent):
            users.setdefault(address, []).append(agent)
    links: dict[str, MavlinkLink] = {}
    for address, agents in users.items():
        link = MavlinkLink(address, {*map(autopilot.system_of, agents)}, key)
        lifetime.callback(link.close)
        links |= dict.fromkeys(agents, link)
    return links

"""Starts nodes as child processes, and lists the filter's topics. It needs neither ROS nor pip."""

import ctypes
import json
import posixpath
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from scbf_safety.names import NAMES_TOPIC, NODE_NAME
from scbf_safety.names import READY as READY  # copies of released launch files take it from here

if TYPE_CHECKING:
    from scbf_safety.settings.config import FleetConfig, Settings

_GRACE = 10.0  # s between SIGTERM and SIGKILL
_PR_SET_PDEATHSIG = 1


class Instance(NamedTuple):
    """One filter node: its name, and the parameters in which it differs from the shared file."""

    name: str
    parameters: dict[str, Any]


def own_filter(agent: str, fleet: Sequence[str]) -> Instance:
    """The filter aboard one vehicle of a decentralised fleet."""
    return Instance(f"{NODE_NAME}_{agent}", {"agents": [agent], "peers": list(fleet)})


def heard_topics(fleet: "FleetConfig") -> list[str]:
    """The filter's main input topics: obstacles, plans, odometry and nominal commands."""
    from scbf_safety.names import LOST_TOPIC, OBSTACLE_ODOM_TOPIC, PLANS_TOPIC, TRACKS_TOPIC

    topics = [TRACKS_TOPIC, LOST_TOPIC, OBSTACLE_ODOM_TOPIC]
    topics += [PLANS_TOPIC] if fleet.peers else []
    topics += [fleet.topic(fleet.odom_topic, each) for each in (*fleet.commanded, *fleet.peers)]
    return topics + [fleet.topic(fleet.cmd_vel_in_topic, each) for each in fleet.commanded]


def sensor_topics(settings: "Settings") -> list[str]:
    """The filter's other input topics: tf, routes, `in_command`, names and sensors."""
    from scbf_safety.inputs.sensor_messages import TF_STATIC_TOPIC, TF_TOPIC, sensors_of

    fleet = settings.fleet
    templates = fleet.route_topic, fleet.in_command_topic
    optional = (fleet.topic(each, agent) for each in templates for agent in fleet.commanded)
    trees = tf_namespaces(partial(getattr, fleet))
    tf = (tree + topic.lstrip("/") for tree in trees for topic in (TF_TOPIC, TF_STATIC_TOPIC))
    return [*tf, *optional, NAMES_TOPIC, *(each.topic for each in sensors_of(settings))]


def tf_namespaces(parameter: Callable[[str], Any]) -> list[str]:
    """The namespaces of a filter's tf topics: its only agent's, its own, and the global one.

    `parameter` returns a setting by name. With several agents, their namespaces are left out, since
    each tree may have a `base_link`.
    """
    agents = parameter("agents") or []
    for template in map(parameter, ("cmd_vel_out_topic", "odom_topic")):
        if len(agents) == 1 and (own := re.match(r".*\{agent\}[^/]*/", template)):
            return [own[0].replace("{agent}", agents[0]), "", "/"]
    return ["", "/"]


def player_command(bag: Path, fleet: "FleetConfig", rate: float, loop: bool) -> list[str]:
    """The `ros2 bag play` command for the filter's main input topics."""
    return play_topics(bag, heard_topics(fleet), rate, loop)


def play_topics(
    bag: Path, topics: Sequence[str], rate: float, loop: bool, namespace: str = ""
) -> list[str]:
    """`ros2 bag play` for some topics of a node in `namespace`, with a clock."""
    options = ["--clock", "100", "--rate", str(rate), *(["--loop"] if loop else [])]
    names = dict.fromkeys(posixpath.join("/", namespace, topic) for topic in topics)
    return ["ros2", "bag", "play", str(bag), *options, "--delay", "1", "--topics", *names]


def ros_arguments(
    parameters: Mapping[str, Any], remappings: Mapping[str, str] | None = None
) -> list[str]:
    """ROS arguments that set these parameters and remaps.

    Values are written as JSON, which is valid YAML, so that a string stays a string.
    """
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    for name, value in parameters.items():
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    for name, target in (remappings or {}).items():
        arguments += ["-r", f"{name}:={target}"]
    return arguments


@contextmanager
def node_process(
    executable: str, arguments: Sequence[str], folder: Path, **options: Any
) -> Iterator[subprocess.Popen[Any]]:
    """Run `scbf node EXECUTABLE` in `folder` for the length of the block."""
    command = [sys.executable, "-m", "scbf_safety.cli", "node", executable, *arguments]
    options["preexec_fn"] = _stop_with_parent()
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGTERM)
            try:
                process.wait(_GRACE)
            except subprocess.TimeoutExpired:
                process.kill()


def _stop_with_parent() -> Callable[[], object] | None:
    """A `preexec_fn` that makes Linux stop the child if its parent is killed. None elsewhere."""
    if sys.platform != "linux":
        return None
    return partial(ctypes.CDLL(None).prctl, _PR_SET_PDEATHSIG, int(signal.SIGTERM))

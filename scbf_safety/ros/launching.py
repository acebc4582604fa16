"""Helpers for the launch files. Nothing else imports this module, since it imports `launch`.

Launch files run in the Python of `ros2`, which has no pip packages. Anything that needs those goes
through `describe`, which runs in the nodes' Python.
"""

import atexit
import json
import os
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch.actions import DeclareLaunchArgument, LogInfo, Shutdown
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessExited, ProcessIO
from launch_ros.actions import Node

from scbf_safety.errors import BAD_INPUT, ConfigError
from scbf_safety.names import (
    MAVLINK_NODE_NAME,
    MAVLINK_READY,
    NMEA_NODE_NAME,
    NMEA_READY,
    NODE_NAME,
    READY,
    RECORDER_NAME,
)
from scbf_safety.ros.domain import confinement, is_confined, private_domain
from scbf_safety.ros.processes import Instance

PACKAGE = "scbf_safety"

# The log text that shows that each node has started. A timeout would not do, because compiling the
# kernels can take minutes.
_STARTED = {NODE_NAME: READY, NMEA_NODE_NAME: NMEA_READY, MAVLINK_NODE_NAME: MAVLINK_READY}
_MAX_FAILED_STARTS = 3  # in a row: one may have been killed from outside, but hardly three
_RESTART_DELAY = 0.5  # s for launch to see a failure or a Ctrl-C first; no commands flow meanwhile


def switch(name: str, description: str) -> DeclareLaunchArgument:
    """An argument that is false unless it is set."""
    choices = ["true", "false", "True", "False"]
    return DeclareLaunchArgument(
        name, default_value="false", description=description, choices=choices
    )


def is_on(context: Any, name: str) -> bool:
    """The value of a `switch`."""
    return bool(context.launch_configurations[name].lower() == "true")


def describe(config: Path | None, scenario: str | None = None, node: str = "") -> dict[str, Any]:
    """Summarise a configuration or a scenario by running `scbf describe` (`cli/describe.py`)."""
    command = [str(Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "scbf")), "describe"]
    command += [f"--config={config}"] if config else []
    command += [] if scenario is None else [f"--scenario={scenario}"]
    command += [f"--node={node}"]
    answer = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if answer.returncode:
        raise ConfigError(answer.stderr.strip().removeprefix("scbf: "))
    return dict(json.loads(answer.stdout))


def filter_arguments() -> list[DeclareLaunchArgument]:
    """The arguments that `filter_node` and `recorder_nodes` read."""
    return [
        DeclareLaunchArgument("params_file", description="Plain YAML, or a ROS parameter file"),
        DeclareLaunchArgument("namespace", default_value="", description="The nodes' namespace"),
        switch("use_sim_time", "Take the time from /clock, whatever the file says"),
        DeclareLaunchArgument(
            "record", default_value="", description="Record a bag in this folder"
        ),
    ]


def filter_node(context: Any, name: str, parameters: dict[str, Any]) -> Node:
    """The filter as a `RestartingNode`.

    It reads `params_file` itself, so it accepts the same files as `scbf replay`.
    """
    return _configured(context, NODE_NAME, name, parameters)


def source_nodes(context: Any, served: Instance, *others: Instance) -> list[Node]:
    """The `nmea` and `mavlink` nodes that `params_file` configures for these filters.

    There is at most one `nmea` node: a port can have only one reader, and its tracks reach every
    filter.
    """
    given = context.launch_configurations
    section = "/".join(["", *filter(None, given["namespace"].split("/")), served.name])
    try:
        config = describe(Path(given["params_file"]).expanduser(), node=section)
    except ConfigError:  # the filter reports the error, or gets more parameters later
        return []
    wanted = [(NMEA_NODE_NAME, served)] if config["parameters"].get("nmea_sources") else []
    for each in (served, *others):
        if {*config["linked"]} & {*each.parameters.get("agents", config["commanded"])}:
            wanted.append((MAVLINK_NODE_NAME, each))
    return [
        _configured(context, executable, name.replace(NODE_NAME, executable, 1), parameters)
        for executable, (name, parameters) in wanted
    ]


def recorder_nodes(context: Any, filters: list[Instance]) -> list[Node]:
    """The node that records these filters, if `record` asks for it. It never ends the launch."""
    given = context.launch_configurations
    if not given["record"]:
        return []
    folder = str(Path(given["record"]).expanduser().absolute())
    parameters: dict[str, Any] = {"folder": folder, "filters": [each.name for each in filters]}
    parameters["use_sim_time"] = is_on(context, "use_sim_time")
    name = filters[0].name.replace(NODE_NAME, RECORDER_NAME, 1)
    again = {"respawn": True, "respawn_delay": _RESTART_DELAY}
    place = {"name": name, "namespace": given["namespace"]}
    return [node("scbf", parameters, arguments=["node", "recorder"], **place, **again)]


def _configured(context: Any, executable: str, name: str, parameters: dict[str, Any]) -> Node:
    given = context.launch_configurations
    if is_on(context, "use_sim_time"):
        parameters = {**parameters, "use_sim_time": True}
    arguments = ["--config", str(Path(given["params_file"]).expanduser())]
    return RestartingNode(
        executable, parameters, name=name, namespace=given["namespace"], arguments=arguments
    )


def node(executable: str, parameters: dict[str, Any], **options: Any) -> Node:
    """One of the package's nodes, logging to the screen."""
    return Node(**_node_options(executable, parameters), **options)


def _node_options(executable: str, parameters: dict[str, Any]) -> dict[str, Any]:
    given = [parameters] if parameters else []
    return {"package": PACKAGE, "executable": executable, "parameters": given, "output": "screen"}


class RestartingNode(Node):
    """A filter or source node that restarts when it dies, and fails the launch if it cannot start.

    An exception is the only way to give `ros2 launch` an exit status other than 0.
    """

    def __init__(self, executable: str, parameters: dict[str, Any], **options: Any) -> None:
        super().__init__(
            **_node_options(executable, parameters),
            respawn=True,
            respawn_delay=_RESTART_DELAY,
            on_exit=self._on_death,
            additional_env={"RCUTILS_LOGGING_BUFFERED_STREAM": "0"},  # or stdout buffers the log
            **options,
        )
        self._is_source = executable != NODE_NAME
        self._sign_of_start = _STARTED[executable].encode()
        self._is_running = self._has_run = False
        self._failed_starts = 0

    def execute(self, context: Any) -> Any:
        on_log = OnProcessIO(target_action=self, on_stdout=self._on_log, on_stderr=self._on_log)
        context.register_event_handler(on_log)
        return super().execute(context)

    def _on_log(self, event: ProcessIO) -> None:
        if self._sign_of_start in event.text:
            self._is_running = self._has_run = True

    def _on_death(self, event: ProcessExited, context: Any) -> LogInfo | None:
        if context.is_shutdown:
            return None
        self._failed_starts = 0 if self._is_running else self._failed_starts + 1
        refused = not self._is_running and event.returncode == BAD_INPUT
        self._is_running = False
        # Under way, the loss of a source must not take a working filter with it.
        keep_trying = self._is_source and self._has_run
        if (refused or self._failed_starts >= _MAX_FAILED_STARTS) and not keep_trying:
            raise ChildProcessError(f"{event.process_name} cannot start; its log is above")
        return LogInfo(msg=f"starting {event.process_name} again")


def end_launch(event: ProcessExited, context: Any) -> Shutdown | None:
    """The `on_exit` handler of an essential process.

    It ends the launch, as a failure if the process failed.
    """
    if context.is_shutdown:
        return None
    if event.returncode:
        raise ChildProcessError(f"{event.process_name} ended with status {event.returncode}")
    return Shutdown(reason=f"{event.process_name} has finished")


def rviz(frame: str, namespace: str = "") -> Node:
    """An RViz node that shows the markers of the filter in `namespace`."""
    layout = str(Path(get_package_share_directory(PACKAGE), "config", "safety_filter.rviz"))
    markers = f"{NODE_NAME}/markers"
    remappings = [(f"/{markers}", f"/{namespace}/{markers}")] if namespace else []
    arguments = ["-d", layout, "-f", frame]
    return Node(package="rviz2", executable="rviz2", arguments=arguments, remappings=remappings)


def isolate() -> LogInfo:
    """Confine the nodes launched from now on to localhost, and log how to join their domain."""
    if not is_confined():
        launch_lifetime = ExitStack()
        launch_lifetime.enter_context(private_domain())
        atexit.register(launch_lifetime.close)
    variables = confinement(int(os.environ["ROS_DOMAIN_ID"]))
    os.environ.update(variables)
    settings = " ".join(f"{name}={value}" for name, value in variables.items())
    return LogInfo(msg=f"DDS stays on this computer. To look in: export {settings}")

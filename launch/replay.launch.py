"""Runs the real filter node on a bag, with `ros2 bag play --clock`, on this computer only.

Only the filter's inputs are played, so recorded commands cannot be mistaken for its own.
"""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
)
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessIO

from scbf_safety.names import NODE_NAME, READY
from scbf_safety.ros.launching import (
    RestartingNode,
    describe,
    end_launch,
    is_on,
    isolate,
    rviz,
    switch,
)
from scbf_safety.ros.processes import play_topics


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="A ROS 2 bag"),
            DeclareLaunchArgument("params_file", description="Plain YAML, or a ROS parameter file"),
            DeclareLaunchArgument(
                "namespace", default_value="", description="The filter's namespace in the bag"
            ),
            DeclareLaunchArgument("rate", default_value="1", description="Playback speed"),
            switch("loop", "Play the bag again and again"),
            switch("rviz", "Show the filter's markers"),
            OpaqueFunction(function=_start),
        ]
    )


def _start(context: LaunchContext) -> list:
    given = context.launch_configurations
    bag, config = (Path(given[name]).expanduser() for name in ("bag", "params_file"))
    namespace = given["namespace"].strip("/")
    fleet = describe(config, node=f"/{namespace}/{NODE_NAME}" if namespace else "")
    rate, loop = float(given["rate"]), is_on(context, "loop")
    command = play_topics(bag, fleet["inputs"], rate, loop, namespace)
    waiting = [ExecuteProcess(cmd=command, output="screen", on_exit=end_launch)]

    def play_once_ready(event: ProcessIO) -> ExecuteProcess | None:
        """Start the player once the filter is active, which may take a minute of compiling."""
        return waiting.pop() if waiting and READY.encode() in event.text else None

    parameters = {"use_sim_time": True, "autostart": True, "open_loop": True}
    arguments = ["--config", str(config)]
    safety = RestartingNode(NODE_NAME, parameters, namespace=namespace, arguments=arguments)
    on_log = OnProcessIO(target_action=safety, on_stdout=play_once_ready, on_stderr=play_once_ready)
    view = [rviz(fleet["frame"] or "map", namespace)] if is_on(context, "rviz") else []
    return [isolate(), RegisterEventHandler(on_log), safety, *view]

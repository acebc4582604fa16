"""Launch two boats and a pier in Gazebo, on this computer only, from the files in this folder."""

import os
import sys
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import AppendEnvironmentVariable, ExecuteProcess, LogInfo, OpaqueFunction
from launch.events.process import ProcessExited
from launch_ros.actions import Node

from scbf_safety.names import NODE_NAME
from scbf_safety.ros.launching import describe, end_launch, is_on, isolate, node, switch

HERE = Path(__file__).absolute().parent


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            switch("headless", "Open no window"),
            switch("no_filter", "Let the planner drive directly"),
            OpaqueFunction(function=_start),
        ]
    )


def _start(context: LaunchContext) -> list:
    config = HERE / "filter.yaml"
    boats = describe(config)["agents"]
    models = AppendEnvironmentVariable("GZ_SIM_RESOURCE_PATH", str(HERE), prepend=True)
    gazebo = _process("gazebo", "gz", "sim", "-r", "-s", str(HERE / "harbour.sdf"))
    window = [] if is_on(context, "headless") else [_process("window", "gz", "sim", "-g")]
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        parameters=[{"config_file": str(HERE / "bridge.yaml")}],
        output="screen",
        on_exit=end_launch,
    )
    thrusters = [_script("thrusters", [f"__ns:=/{boat}"]) for boat in boats]
    if is_on(context, "no_filter"):
        helm = [_script("planner", [])]
    else:
        # The whole integration: start the filter, and remap the planner's output to its input.
        safety = node(NODE_NAME, {}, arguments=["--config", str(config)], on_exit=end_launch)
        planner = _script("planner", [f"{x}/cmd_vel:={x}/cmd_vel_nominal" for x in boats])
        helm = [_once_gazebo_runs(safety), planner]
    return [isolate(), _isolate_gazebo(), models, gazebo, *window, bridge, *thrusters, *helm]


def _isolate_gazebo() -> LogInfo:
    """Confine Gazebo's own transport to this computer. By default it reaches the whole network."""
    partition = os.environ.get("GZ_PARTITION") or f"scbf_{os.getpid()}"
    os.environ.pop("GZ_RELAY", None)
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=partition)
    settings = f"GZ_IP=127.0.0.1 GZ_PARTITION={partition}"
    return LogInfo(msg=f"Gazebo stays on this computer. To look in: export {settings}")


def _once_gazebo_runs(safety: Node) -> ExecuteProcess:
    """Start the filter once Gazebo publishes `/clock`, so that it reports no missing clock."""

    def start(event: ProcessExited, context: LaunchContext) -> Action | None:
        return end_launch(event, context) if event.returncode or context.is_shutdown else safety

    command = ["gz", "topic", "--echo", "--num", "1", "--topic", "/clock"]
    return ExecuteProcess(cmd=command, name="wait_for_gazebo", on_exit=start)


def _script(name: str, remappings: list[str]) -> ExecuteProcess:
    """Run a node from this folder. It needs only ROS, so it uses the same Python as `ros2`."""
    arguments = [word for each in remappings for word in ("-r", each)]
    return _process(name, sys.executable, str(HERE / f"{name}.py"), "--ros-args", *arguments)


def _process(name: str, *command: str) -> ExecuteProcess:
    return ExecuteProcess(cmd=list(command), name=name, output="screen", on_exit=end_launch)

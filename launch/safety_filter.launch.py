"""Starts the filter, and the `nmea` and `mavlink` nodes if the parameter file configures them."""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from scbf_safety.names import NODE_NAME
from scbf_safety.ros.launching import filter_arguments, filter_node, recorder_nodes, source_nodes
from scbf_safety.ros.processes import Instance


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*filter_arguments(), OpaqueFunction(function=_start)])


def _start(context: LaunchContext) -> list:
    safety = Instance(NODE_NAME, {})
    recorder = recorder_nodes(context, [safety])
    return [*recorder, filter_node(context, *safety), *source_nodes(context, safety)]

"""The filter alone, between your planner and your vehicles."""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from scbf_safety.ros.launching import filter_arguments, filter_node


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*filter_arguments(), OpaqueFunction(function=_start)])


def _start(context: LaunchContext) -> list:
    return [filter_node(context, "safety_filter", {})]

"""Close the loop between IR-SIM and the filter over ROS topics, on this computer only.

The exit status is 1 if IR-SIM's own collision detection ever reports a collision.
"""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path

import irsim
from bridge import Bridge, Planner

from scbf_safety.ros.domain import private_domain
from scbf_safety.ros.processes import node_process
from scbf_safety.ros.spin import ros_context, spin

HERE = Path(__file__).resolve().parent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-filter", action="store_true", help="let the planner drive directly")
    parser.add_argument(
        "--lidar", action="store_true", help="run one robot that sees obstacles only by lidar"
    )
    parser.add_argument("--show", action="store_true", help="open IR-SIM's window")
    args = parser.parse_args()

    world = str(HERE / ("harbour.yaml" if args.lidar else "world.yaml"))
    env = irsim.make(world, display=args.show, disable_all_plot=not args.show, log_level="ERROR")
    goals = {robot.name: complex(*robot.goal[:2, 0]) for robot in env.robot_list}
    with private_domain(), ros_context(), ExitStack() as stack:
        # The whole integration: start the filter, and remap the planner's output to its input.
        safety, remap = None, ["--ros-args"]
        if not args.no_filter:
            arguments = ["--config", "lidar.yaml" if args.lidar else "filter.yaml"]
            safety = stack.enter_context(node_process("safety_filter", arguments, HERE))
            for name in goals:
                remap += ["-r", f"{name}/cmd_vel:={name}/cmd_vel_nominal"]
        bridge = Bridge(env, args.show, filtered=not args.no_filter)

        def is_over() -> bool:
            if safety and safety.poll() is not None:
                sys.exit("the filter has ended")
            return bridge.finished

        spin(bridge, Planner(goals, cli_args=remap), until=is_over)
    print(f"{len(bridge.arrived)} of {len(goals)} robots arrived")
    print(f"collisions in {bridge.collision_steps} of {bridge.steps} steps")
    return int(bridge.collision_steps > 0)


if __name__ == "__main__":
    sys.exit(main())

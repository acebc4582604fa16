"""Run the filter on GNSS fixes and an AIS log, over ROS topics on this computer only.

A real gpsd serves tug.nmea, in which an invented tug of 24 m by 8 m approaches head-on. The exit
status is 1 if the boat comes within 15 m of the disc that encloses the tug.
"""

import argparse
import math
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from boat import DISTANCE, Boat
from gpsd import fake_gpsd, free_port, missing_gpsd

from scbf_safety.ros.domain import private_domain
from scbf_safety.ros.processes import node_process
from scbf_safety.ros.spin import ros_context, spin

HERE = Path(__file__).resolve().parent
LIMIT = 15 + math.hypot(24, 8) / 2
PATIENCE = 180.0  # s; the first start may have to compile


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-filter", action="store_true", help="let the planner drive directly")
    args = parser.parse_args()
    if missing := missing_gpsd():
        sys.exit(missing)

    # Not gpsd's usual port, on which this computer may serve a real receiver.
    port, deadline = free_port(), time.monotonic() + PATIENCE
    source = f"nmea_sources:=['gpsd://127.0.0.1:{port}']"
    arguments = ["--config", "boat.yaml", "--ros-args", "-p", source]
    with private_domain(), ros_context(), ExitStack() as server, ExitStack() as stack:
        # What safety_filter.launch.py starts for this file.
        names = ("safety_filter", "nmea")
        nodes = [stack.enter_context(node_process(name, arguments, HERE)) for name in names]
        boat, is_playing = Boat(filtered=not args.no_filter), False

        def is_over() -> bool:
            nonlocal is_playing
            if any(node.poll() is not None for node in nodes) or time.monotonic() > deadline:
                sys.exit("the boat did not get under way")
            if not is_playing and boat.is_commanded and boat.count_publishers("geo_origin"):
                server.enter_context(fake_gpsd(HERE / "tug.nmea", port, interval=1.0))
                is_playing = True
            return boat.position.real > DISTANCE

        spin(boat, until=is_over)
    print(f"the boat passed the tug at {boat.closest:.1f} m; the limit is {LIMIT:.1f} m")
    return int(boat.closest < LIMIT)


if __name__ == "__main__":
    sys.exit(main())

"""One run of the example in Gazebo, in real time, as a user would start it."""

import os
import shutil
import time
import uuid
from contextlib import closing
from typing import NamedTuple

import yaml
from diagnostic_msgs.msg import DiagnosticArray

from scbf_safety.ros.spin import ros_context
from test.gazebo.pipe import Pipe
from test.gazebo.referee import EXAMPLE, POSES, Referee
from test.gazebo.starting import by_hand, running
from test.ros.harness import PATIENCE, Probe

SETTINGS = yaml.safe_load((EXAMPLE / "filter.yaml").read_text())
LONGEST = 70.0  # s of Gazebo's time: twice what the longer course takes without a detour
_PATIENCE = 5 * PATIENCE  # the filter may have to compile its kernels first


class Voyage(NamedTuple):
    referee: Referee
    at_the_start: list  # the entries of /diagnostics before the boats set out
    under_way: list  # and those after
    log: str


def confinement(folder):
    """The variables that keep Gazebo on this computer and apart, and all logs in `folder`."""
    homes = dict.fromkeys(("GZ_HOMEDIR", "ROS_LOG_DIR"), str(folder))
    return {"GZ_IP": "127.0.0.1", "GZ_PARTITION": uuid.uuid4().hex, **homes}


def sail(folder, until, start=by_hand, filtered=True, without=()):
    """Runs a copy of the example, `without` some of the filter's settings, `until(referee)`."""
    assert os.environ["GZ_IP"] == "127.0.0.1"
    example, log = shutil.copytree(EXAMPLE, folder / "example"), folder / "voyage.log"
    if without:
        kept = {name: value for name, value in SETTINGS.items() if name not in without}
        (example / "filter.yaml").write_text(yaml.safe_dump(kept))
    referee, deadline = Referee(), time.monotonic() + _PATIENCE
    with (
        ros_context(["--ros-args", "--disable-external-lib-logs"]),
        Probe() as probe,
        running(start(example, filtered), log) as processes,
        closing(Pipe(referee.see, POSES)),
    ):
        at_the_start, under_way = [], []

        def note(array):
            (at_the_start if referee.set_out is None else under_way).extend(array.status)

        probe.create_subscription(DiagnosticArray, "/diagnostics", note, 100)
        while not until(referee) and referee.sailed < LONGEST:
            assert all(each.poll() is None for each in processes), log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            probe.run(0.1)
    return Voyage(referee, at_the_start, under_way, log.read_text())

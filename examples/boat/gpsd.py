"""Runs a real gpsd on this computer, fed by gpsfake with a log in place of a receiver."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PATH = f"{os.environ.get('PATH', '')}{os.pathsep}/usr/sbin"


def missing_gpsd() -> str:
    """A message that says what to install, or "" if gpsd and gpsfake are present."""
    if all(shutil.which(name, path=_PATH) for name in ("gpsd", "gpsfake")):
        return ""
    return "this needs gpsd and gpsfake: apt-get install gpsd gpsd-clients python3-gps"


def free_port(kind: int = socket.SOCK_STREAM) -> int:
    """An unused port on the loopback interface."""
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def fake_gpsd(log: Path, port: int, interval: float) -> Iterator[None]:
    """Play `log` again and again, a sentence every `interval` seconds. gpsd keeps to loopback."""
    command = ["gpsfake", "--quiet", "--port", str(port), "--cycle", str(interval), str(log)]
    with tempfile.TemporaryDirectory() as folder:
        # gpsfake belongs to the system's Python, which must not see our environment.
        environment = {"PATH": f"/usr/bin{os.pathsep}{_PATH}", "TMPDIR": folder}
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with subprocess.Popen(command, env=environment, start_new_session=True, **quiet) as fake:
            try:
                yield
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(fake.pid, signal.SIGTERM)  # gpsd is in its group
                with suppress(subprocess.TimeoutExpired):
                    fake.wait(5)
                fake.kill()
                # gpsd leaves its shared memory behind, under a key that gpsfake makes of the port.
                subprocess.run(["ipcrm", "-M", f"0x4770{port:04x}"], **quiet)

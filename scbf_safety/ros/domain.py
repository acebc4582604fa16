"""Confines DDS to an unused domain on localhost, so that a demo cannot command a real vehicle."""

import os
import random
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scbf_safety.errors import InputError

# These avoid the low numbers that people pick, and Linux's range of ephemeral ports.
_DOMAINS = range(50, 102)

# RTPS gives each domain 250 ports: multicast discovery first, the first participant's at 10.
_FIRST_PORT, _PORTS_PER_DOMAIN, _PORTS_IN_USE = 7400, 250, (0, 10, 12, 14)

# Each of these can lead discovery to other computers, whatever the discovery range says.
_REACHING_OUT = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS2_EASY_MODE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
)

# Middlewares that obey the discovery range. rmw_zenoh does not: its router may connect anywhere.
CONFINABLE = ("rmw_fastrtps_cpp", "rmw_cyclonedds_cpp", "rmw_fastrtps_dynamic_cpp")


@contextmanager
def private_domain() -> Iterator[int]:
    """Within the block, this process and its children use an unused domain on localhost."""
    before = dict(os.environ)
    domain, claim = _claim_domain()
    with claim:
        try:
            _confine(domain)
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def is_confined() -> bool:
    """Whether the environment already names a domain, and keeps it on this computer."""
    local = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
    local = local and not _is_humble() and os.environ.keys().isdisjoint(_REACHING_OUT)
    return local and os.environ.get("ROS_DOMAIN_ID", "").isdecimal()


def confinement(domain: int) -> dict[str, str]:
    """The variables that keep a process in `domain`, on this computer."""
    return {
        "ROS_DOMAIN_ID": str(domain),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "RMW_IMPLEMENTATION": _middleware(),
        "SKIP_DEFAULT_XML_FILE": "1",  # Fast DDS would read a profile in the working folder
        **({"ROS_LOCALHOST_ONLY": "1"} if _is_humble() else {}),
    }


def unconfinable(middleware: str) -> InputError:
    """The error for a middleware that cannot be confined to this computer."""
    return InputError(
        f"{middleware} cannot be kept on this computer, so a demo or replay might command a real "
        f"vehicle: install {CONFINABLE[0]} and set RMW_IMPLEMENTATION={CONFINABLE[0]}"
    )


def _middleware() -> str:
    """The name of a middleware that can be confined.

    It must be set explicitly, or ROS falls back on any that is installed.
    """
    chosen = os.environ.get("RMW_IMPLEMENTATION", "")
    if chosen in CONFINABLE:
        return chosen
    prefixes = [sys.prefix, *os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)]
    folders = [Path(prefix, "lib") for prefix in prefixes if prefix]
    folders += map(Path, filter(None, os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)))
    for name in CONFINABLE:
        if any(any(folder.glob(f"lib{name}.*")) for folder in folders):
            return name
    if chosen:
        raise unconfinable(chosen)
    return CONFINABLE[0]


def _confine(domain: int) -> None:
    for name in _REACHING_OUT:
        os.environ.pop(name, None)
    os.environ.update(confinement(domain))


def _is_humble() -> bool:
    """Humble predates the discovery range."""
    return os.environ.get("ROS_DISTRO") == "humble"


def _claim_domain() -> tuple[int, socket.socket]:
    """An unused domain, and a socket that reserves it.

    The socket holds the domain's last port, which keeps other demos and tests out until our nodes
    are up.
    """
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        first = _FIRST_PORT + _PORTS_PER_DOMAIN * domain
        try:
            for offset in _PORTS_IN_USE:
                _bound(first + offset).close()
            return domain, _bound(first + _PORTS_PER_DOMAIN - 1)
        except OSError:
            continue
    raise OSError(f"every DDS domain from {_DOMAINS[0]} to {_DOMAINS[-1]} is in use here")


def _bound(port: int) -> socket.socket:
    claim = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        claim.bind(("127.0.0.1", port))
    except OSError:
        claim.close()
        raise
    return claim

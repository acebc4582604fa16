"""A DDS domain of one's own on this computer, so that a demo can command no real vehicle."""

import os
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager

# Clear of the low numbers that people pick, and of ports that Linux hands out by itself.
_DOMAINS = range(50, 102)

# RTPS gives each domain 250 ports: multicast discovery first, the first participant's at 10.
_FIRST_PORT, _PORTS_PER_DOMAIN, _PORTS_IN_USE = 7400, 250, (0, 10, 12, 14)

# Each of these can lead discovery to other computers, whatever the discovery range says.
_REACHING_OUT = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
)


@contextmanager
def private_domain() -> Iterator[int]:
    """Meanwhile, this process and its children use an unused domain, on localhost only."""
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
    local = local and not _is_humble()
    return local and "ROS_DOMAIN_ID" in os.environ and os.environ.keys().isdisjoint(_REACHING_OUT)


def _confine(domain: int) -> None:
    for name in _REACHING_OUT:
        os.environ.pop(name, None)
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    if _is_humble():
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def _is_humble() -> bool:
    """Humble predates the discovery range."""
    return os.environ.get("ROS_DISTRO") == "humble"


def _claim_domain() -> tuple[int, socket.socket]:
    """Holding a domain's last port keeps other demos and tests out until our nodes are up."""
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

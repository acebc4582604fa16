"""What holds for the whole suite."""

import pkgutil

import pytest

import scbf_safety
from scbf_safety.ros.domain import private_domain

pytest.register_assert_rewrite("test.tools.sim.day")

# Under `colcon test` the sources come from the checkout and the messages from the install space.
scbf_safety.__path__ = pkgutil.extend_path(scbf_safety.__path__, scbf_safety.__name__)


@pytest.fixture(scope="session", autouse=True)
def _no_test_reaches_a_real_vehicle():
    with private_domain():
        yield

import pytest

from test.ros.ardupilot.sitl import why_missing


@pytest.fixture(scope="session")
def simulator():
    if reason := why_missing():
        pytest.skip(reason)

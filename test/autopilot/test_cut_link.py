"""A detour that stops tells the operator whether the link or only the position has failed."""

import pytest

from test.autopilot.test_protection import on_detour


def stopped_by(loses):
    rig = on_detour()
    since = rig.now
    rig.loses = lambda message: loses(message.get_type(), rig.now - since)
    rig.sail(6)
    return rig.bridge.protection.broken_off


@pytest.mark.parametrize("later", [0.0, 0.4, 0.8])
def test_a_link_whose_last_heartbeat_came_after_its_last_position_is_still_the_cause(later):
    assert stopped_by(lambda kind, time: kind != "HEARTBEAT" or time > later) == "the link is lost"


def test_while_heartbeats_go_on_the_position_is_the_cause():
    assert stopped_by(lambda kind, _: kind == "GLOBAL_POSITION_INT") == "there is no position"

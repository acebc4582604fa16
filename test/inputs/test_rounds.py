"""When the fleet asks to be stepped."""

from test.fleet.sea import AHEAD, fleet_of


def burst(fleet, now, agents):
    """The agents whose command set off a step."""
    triggers = ""
    for name in agents:
        if fleet.nominal(name, now, AHEAD):
            fleet.step(now)
            triggers += name
    return triggers


def test_it_steps_when_the_last_agent_has_a_new_nominal():
    fleet = fleet_of(*"abc")
    assert [burst(fleet, 0.0, "abc"), burst(fleet, 0.1, "cab")] == ["c", "b"]


def test_a_silent_planner_is_not_waited_for_and_rejoins():
    fleet = fleet_of(*"abc")
    burst(fleet, 0.0, "abc")
    assert burst(fleet, 1.5, "ab") == ""
    fleet.step(1.5)
    assert burst(fleet, 1.6, "ab") == "b"
    burst(fleet, 1.7, "abc")
    assert [burst(fleet, 1.8, "abc"), burst(fleet, 1.9, "abc")] == ["c", "c"]


def test_a_timer_step_inside_a_burst_leaves_nobody_a_period_behind():
    fleet = fleet_of(*"abc")
    burst(fleet, 0.0, "abc")
    burst(fleet, 0.1, "a")
    fleet.step(0.1)
    assert [burst(fleet, 0.1, "bc"), burst(fleet, 0.2, "abc")] == ["c", "c"]


def test_a_lost_message_leaves_nobody_a_period_behind():
    fleet = fleet_of(*"abc")
    burst(fleet, 0.0, "abc")
    burst(fleet, 0.1, "bc")
    fleet.step(0.1)
    assert [burst(fleet, 0.2, "abc"), burst(fleet, 0.3, "abc")] == ["c", "c"]

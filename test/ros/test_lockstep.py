from scbf_safety.ros.lockstep import Tick


def test_a_route_is_awaited_once_and_only_if_it_has_a_planner():
    ticks = []
    tick = Tick(ticks.append)
    clock = tick.input("clock")
    tick.await_once("a/route", lambda: 1)
    tick.await_once("b/route", lambda: 0)
    clock(0)
    assert ticks == []
    tick.deliver("a/route", "north")
    clock(1)
    tick.deliver("a/route", "south")
    clock(2)
    assert ticks == [
        {"clock": 0, "a/route": "north"},
        {"clock": 1},
        {"clock": 2, "a/route": "south"},
    ]

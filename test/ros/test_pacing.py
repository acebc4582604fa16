from scbf_safety.ros.filter_node.pacing import Pacing


def test_jitter_is_no_overrun():
    pacing = Pacing(period=0.1)
    assert not any(pacing.note(now, 0.09) for now in (5.0, 5.14, 5.2))
    assert pacing.counters()["missed periods"] == "0"


def test_slow_and_late_steps_are_counted_and_shown_for_a_while():
    pacing = Pacing(period=0.1)
    assert "a step took 120 ms (1 so far)" in pacing.note(0.0, 0.12)[0].message
    assert "a step came after 300 ms (2 so far)" in pacing.note(0.3, 0.01)[0].message
    shown = [bool(pacing.note(0.3 + k / 10, 0.01)) for k in range(1, 100)]
    assert shown[0]
    assert not shown[-1]
    assert pacing.counters()["longest step [ms]"] == "120.00"


def test_time_spent_inactive_is_no_overrun():
    pacing = Pacing(period=0.1)
    pacing.note(0.0, 0.01)
    pacing.pause()
    assert pacing.note(60.0, 0.01) == []

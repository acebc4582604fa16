from scbf_safety.ros.filter_node.deferral import Deferral


class Desk:
    """A period of 1 s, on a clock that only the work and the test move."""

    def __init__(self):
        self.time, self.done = 0.0, []
        self.deferral = Deferral(1.0, lambda: self.time)
        self.deferral.stepped()

    def offer(self, at, kind, duration):
        def work():
            self.time += duration
            self.done.append((kind, at))

        self.time = at
        self.deferral.offer(kind, work)


def test_only_the_newest_long_work_that_would_hold_up_a_step_follows_it():
    desk = Desk()
    for at, kind, duration in (
        (0.0, "cloud", 0.2),
        (0.2, "fix", 0.01),
        (0.5, "cloud", 0.2),
        (0.8, "cloud", 0.2),
        (0.9, "cloud", 0.2),
        (0.99, "fix", 0.01),
    ):
        desk.offer(at, kind, duration)
    assert desk.done == [("cloud", 0.0), ("fix", 0.2), ("cloud", 0.5), ("fix", 0.99)]
    desk.deferral.stepped()
    desk.deferral.stepped()
    assert desk.done[4:] == [("cloud", 0.9)]


def test_work_that_never_fits_is_still_done_after_every_step():
    desk = Desk()
    for at in (0.0, 3.0, 6.0):
        desk.offer(at, "cloud", 2.0)
        desk.deferral.stepped()
    assert len(desk.done) == 3

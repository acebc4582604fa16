"""A track ends by its own source: by silence beyond its rhythm, a successor, or the word."""

import pytest

from scbf_safety import Track
from test.fleet.sea import fleet_of
from test.world.tracking.feed import covers, doubts, listen


def last_seen(is_heard, speed=3.0, duration=500):
    """When the track is last an obstacle. The feed itself stays alive."""
    steps = listen(lambda now: [("x", 100j + speed * now, speed + 0j)] * is_heard(now), duration, 1)
    return max(step.time for step in steps if step.obstacles.ids)


@pytest.mark.parametrize(
    ("interval", "speed", "silence"),
    [(1, 3.0, 30), (3, 0.0, 30), (10, 3.0, 100), (10, 1.0, 400), (4, 0.0, 400), (60, 3.0, 400)],
)
def test_the_silence_that_ends_a_track_follows_from_its_rhythm(interval, speed, silence):
    assert last_seen(lambda now: now <= 120 and now % interval == 0, speed, 600) == 120 + silence


def test_one_burst_shows_no_rhythm():
    assert last_seen(lambda now: now <= 2) == 402


def test_a_source_that_has_paused_once_may_pause_again():
    steps = listen(lambda now: [("x", 100j, 0j)] * (now % 60 < 8), 300, 1)
    assert all(step.obstacles.ids for step in steps if step.time >= 60)


@pytest.mark.parametrize(("back", "silence"), [(100, 2 * 92), (300, 30)])
def test_a_pause_is_remembered_for_track_timeout_while_other_tracks_end(back, silence):
    def reports(now):
        spells = [("x", 100j, 0), ("y", 600j, back - 50), ("x", 100j, back)]
        return [(name, place, 0j) for name, place, start in spells if start <= now <= start + 8]

    steps = listen(reports, 350, 1, track_timeout=200)
    assert max(step.time for step in steps if "x" in step.obstacles.ids) == back + 8 + silence


def test_a_long_gap_lengthens_the_patience_for_a_while():
    assert last_seen(lambda now: now <= 4 or 12 <= now <= 14) > 14 + 60
    assert last_seen(lambda now: now <= 4 or 12 <= now <= 40) == 40 + 30


def test_a_source_that_repeats_an_old_report_still_knows_the_body():
    fleet = fleet_of("a")
    for now in range(1, 200):
        stamp = min(now, 20)
        fleet.tracks(now, "map", [Track("x", stamp, 100j + 3 * stamp, 3 + 0j)] * (now % 5 < 3))
        assert fleet.step(now).obstacles.ids == ("x",)


def test_a_feed_that_is_silent_altogether_ends_no_track():
    fleet = fleet_of("a")
    for now in range(10):
        fleet.tracks(now, "map", [Track("x", now, 100j + 3 * now, 3 + 0j)])
    assert fleet.step(200).obstacles.ids == ("x",)
    for now in range(201, 240):
        fleet.tracks(now, "map", [])
        assert bool(fleet.step(now).obstacles.ids) == (now <= 231)


def test_the_word_that_a_track_is_lost_ends_it_alone():
    fleet = fleet_of("a")
    fleet.tracks(1, "map", [Track("radar", 1, 100j, 0j), Track("ais", 1, 100j, 0j, 0j, 40)])
    fleet.step(1)
    fleet.lost(2, ["radar", "unknown"])
    assert fleet.step(2).obstacles.ids == ("ais",)
    fleet.lost(3, ["ais"])
    assert fleet.step(3).obstacles.ids == ()


def test_a_successor_ends_a_track_that_would_part_from_it():
    def renamed(now):
        turned = max(now - 13, 0)
        return [("old" if now < 10 else "new", 100j + now + 2j * turned, 1 + 2j * (turned > 0))]

    assert {len(step.obstacles.ids) for step in listen(renamed, 30, 1)} == {1}


@pytest.mark.parametrize("missing", [None, 360])
@pytest.mark.parametrize("radius", [0.0, 60.0])
@pytest.mark.parametrize("speed", [0.0, 0.5])
def test_a_new_id_beside_a_ship_at_anchor_never_takes_its_track(missing, radius, speed):
    def reports(now):
        ais = [("ais", 100j, 0j, 0j, radius)] * (now % 180 in (0, 2) and now - now % 180 != missing)
        way = speed * max(now - 210, 0)
        return ais + [("radar", 100j + 1 + way, speed * (now > 210) + 0j)] * (200 < now < 460)

    assert all(covers(step, 100j, radius or 10) for step in listen(reports, 560, 1))


def test_a_ship_abreast_is_no_successor():
    def reports(now):
        return [("x", 100j + now, 1 + 0j)] * (now <= 90) + [("y", 113j + now, 1 + 0j)] * (now > 90)

    assert all(covers(step, 100j + step.time) for step in listen(reports, 240, 30))


def test_wild_reports_do_not_fill_the_memory():
    *_, step = listen(lambda now: [("x", 100j + 1e3 * now**2 * (now % 1 > 0), 0j)], 40)
    assert (step.obstacles.ids, len(step.set_aside)) == (("x",), 8)


@pytest.mark.parametrize(("off", "count", "named"), [(20, 1, 0), (50, 2, 0), (300, 2, 1)])
def test_weaving_explains_a_miss_and_a_sprint_a_second_track(off, count, named):
    *_, step = listen(lambda now: [("x", 3 * now + 1j * (100 + off * (now > 50)), 3 + 0j)], 60, 20)
    assert (len(step.obstacles.ids), len(doubts(step))) == (count, named)


def test_a_track_is_not_succeeded_before_its_next_report_is_due():
    def reports(now):
        return [("x", 100j + 25 * (now > 120), 0j)] * (now % 60 == 0 or now >= 130)

    steps = list(listen(reports, 215, 1))
    assert covers(steps[185], 100j)
    assert len(steps[215].obstacles.ids) == 1

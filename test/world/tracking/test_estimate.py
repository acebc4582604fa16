"""A body's motion from noisy reports, and stated velocities that the positions contradict."""

import numpy as np
import pytest
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter

from test.world.tracking.feed import covers, doubts, listen, noise, places, velocities

V = 0.5 + 0.3j


def weaving(now):
    return 100j + V * now + 2j * np.sin(now / 20), V + 0.1j * np.cos(now / 20)


def filterpy_errors(reports, position_noise, velocity_noise, q):
    """FilterPy's Kalman filter, which is told the true noise."""
    kalman = KalmanFilter(4, 4)
    kalman.F, kalman.H = np.kron(np.eye(2), [[1, 0.5], [0, 1]]), np.eye(4)
    kalman.Q = Q_continuous_white_noise(2, 0.5, q, block_size=2)
    kalman.R, kalman.P = np.diag([position_noise, velocity_noise] * 2) ** 2, 1e6 * np.eye(4)
    for now, (p, v) in reports.items():
        kalman.predict()
        kalman.update([p.real, v.real, p.imag, v.imag])
        x, u, y, w = kalman.x.ravel()
        yield np.subtract((complex(x, y), complex(u, w)), weaving(now))


@pytest.mark.parametrize(
    ("position_noise", "velocity_noise"), [(0.3, 0.1), (0.05, 0.2), (0.3, 1e3)]
)
def test_untold_it_comes_near_filterpy_that_is_told_the_noise(position_noise, velocity_noise):
    error, stated = noise(3), velocity_noise < 1
    reports = {
        now: (weaving(now)[0] + error(position_noise), weaving(now)[1] + error(velocity_noise))
        for now in np.arange(0, 300.5, 0.5).tolist()
    }
    steps = listen(lambda now: [("x", reports[now][0], reports[now][1] if stated else None)], 300)
    ours = [np.subtract((*places(s), *velocities(s)), weaving(s.time)) for s in steps]
    best = min(
        (list(filterpy_errors(reports, position_noise, velocity_noise, q)) for q in (1e-4, 1e-3)),
        key=lambda errors: np.abs(errors)[40:, 1].mean(),
    )
    assert (np.abs(ours)[40:].mean(axis=0) < 1.6 * np.abs(best)[40:].mean(axis=0)).all()


def test_undeclared_noise_is_covered_by_the_radius():
    error = noise(4)
    steps = list(listen(lambda now: [("x", 100j + V * now + error(0.7), V)], 200))[20:]
    assert np.mean([covers(step, 100j + V * step.time) for step in steps]) > 0.9
    assert {len(step.obstacles.ids) for step in steps} == {1}
    assert not any(map(doubts, steps))


@pytest.mark.parametrize("interval", [0.2, 3.0, 30.0])
@pytest.mark.parametrize(
    "stated", [0j, -V, V.conjugate(), 1j * V.conjugate(), abs(V) + 0j, 1.94 * V], ids=str
)
def test_positions_overrule_a_velocity_that_is_zero_or_in_a_wrong_frame_or_unit(stated, interval):
    *_, step = listen(lambda now: [("x", 100j + V * now, stated)], 10 + 5 * interval, interval)
    assert velocities(step) == pytest.approx([V], abs=0.01)
    assert "velocity of x contradicts" in doubts(step)[0]
    assert places(step) == pytest.approx([100j + V * step.time])


def test_a_buoy_with_a_stated_velocity_stays_where_it_is():
    steps = list(listen(lambda now: [("buoy", 100j, V)], 80))
    assert all(covers(step, 100j) for step in steps)
    assert velocities(steps[-1]) == pytest.approx([0], abs=0.01)


def test_a_velocity_that_comes_right_is_believed_again():
    *_, step = listen(lambda now: [("x", 100j + V * now, V * (now > 20))], 40)
    assert velocities(step) == [V]
    assert not doubts(step)


def test_a_moored_ship_whose_fixes_wander_is_not_doubted():
    steps = listen(lambda now: [("tug", 100j + 20 * np.exp(1j * now / 300), 0j)], 700, 70.0)
    assert not any(map(doubts, steps))


@pytest.mark.parametrize("wild", [-3, 10, 1e4])
def test_one_wild_velocity_is_gone_with_the_next_report(wild):
    steps = listen(lambda now: [("x", 100j + V * now, wild if now == 10 else V)], 15, 0.25)
    for step in list(steps)[41:]:
        assert velocities(step) == pytest.approx([V], abs=0.005 * abs(wild))

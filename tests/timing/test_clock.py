import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoresync.timing.clock import SessionClock
from scoresync.timing.estimator import ClockEstimator


def sample(estimator, truth, start, seconds, chance):
    local = start
    while local < start + seconds:
        out, back = chance.uniform(0.001, 0.01), chance.uniform(0.001, 0.01)
        estimate = estimator.add(local, truth(local + out), local + out + back)
        error = estimate.session_time - truth(local + out + back)
        local += estimator.sample_interval
    return error, estimate.drift


@pytest.mark.parametrize("drift", [-200e-6, 0, 200e-6])
def test_offset_and_drift_are_found_through_jitter(drift):
    error, found = sample(
        ClockEstimator(), lambda t: 9000 + t * (1 + drift), 0, 60, random.Random(1)
    )
    assert abs(error) < 0.0002
    assert found == pytest.approx(drift, abs=10e-6)


def test_a_clock_that_has_moved_is_not_averaged_with_its_past():
    estimator, chance = ClockEstimator(), random.Random(2)
    sample(estimator, lambda t: t, 0, 30, chance)
    error, _ = sample(estimator, lambda t: t - 0.05, 30, 1, chance)
    assert abs(error) < 0.0005


@given(st.lists(st.tuples(st.floats(0, 0.5), st.floats(-1.9, 0.24)), max_size=20))
def test_steering_neither_jumps_nor_runs_backwards_while_playing(corrections):
    clock, now = SessionClock(), 0.0
    for wait, error in corrections:
        before = clock.read(now)
        clock = clock.steered(now, before + error, 0.0, playing=True)
        assert clock.read(now) == pytest.approx(before, abs=1e-9)
        assert clock.read(now + wait) >= before + wait / 2 - 1e-9
        assert clock.read(now + 4) == pytest.approx(before + error + 4)
        now += wait

"""The error rates of the tests' own sequential check, on coins of known bias."""

import numpy as np
import pytest
from scipy import stats

from tests.significance import FALSE_ALARM, MISS, assert_usually

TRIALS = 4000


def passes(chance, rng):
    def checks(_):
        return {"always": True, "coin": rng.random() < chance}

    try:
        assert_usually(checks, sound=0.85, unsound=0.3)
    except AssertionError:
        return False
    return True


@pytest.mark.parametrize(
    ("chance", "should_pass", "rate"), [(0.85, True, FALSE_ALARM), (0.3, False, MISS)]
)
def test_it_errs_no_more_often_than_it_says(chance, should_pass, rate):
    rng = np.random.default_rng(0)
    errors = sum(passes(chance, rng) != should_pass for _ in range(TRIALS))
    assert stats.binomtest(errors, TRIALS, rate, alternative="greater").pvalue > FALSE_ALARM

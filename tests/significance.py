"""Statistical checks with stated error rates, for what holds in most runs and not in all."""

from collections import defaultdict
from itertools import count
from math import log

import numpy as np
from scipy import stats

#: The chance that a check fails sound code, and that `assert_usually` passes code that is not.
FALSE_ALARM, MISS = 0.001, 0.05


def assert_usually(checks, *, sound, unsound):
    """Each check holds with the chance `sound`, and not with one as low as `unsound`.

    `checks(index)` makes a run, and gives a truth value for each check's name. Each check gets
    Wald's sequential probability ratio test, which takes as few runs as tell the two chances apart.
    """
    log_odds, outcomes, passed = defaultdict(float), defaultdict(list), set()
    for index in count():
        found = checks(index)
        for name in found.keys() - passed:
            outcomes[name].append(bool(found[name]))
            log_odds[name] += log(sound / unsound if found[name] else (1 - sound) / (1 - unsound))
            assert log_odds[name] > log(FALSE_ALARM), f"'{name}' holds too seldom: {outcomes[name]}"
            if log_odds[name] >= -log(MISS):
                passed.add(name)
        if passed == found.keys():
            return


def assert_mean_within(values, low, high):
    """Two t-tests at 5% show that the mean of independent `values` is from `low` to `high`."""
    ends = stats.t.interval(0.9, len(values) - 1, np.mean(values), stats.sem(values))
    assert low < ends[0] and ends[1] < high, f"The mean lies from {ends[0]:.3g} to {ends[1]:.3g}."

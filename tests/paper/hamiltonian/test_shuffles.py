import numpy as np
import pytest
from scipy import stats

from nvrepro.paper.error_bars import stage_shuffles
from nvrepro.paper.error_bars.mode_loss import MainMode
from nvrepro.paper.error_bars.stage_repeatability import scatter_within

CENTRE = np.array([1.4, 0.2, 5.5, 2.2, 0.04])
SHUFFLE, BATCH = np.divmod(np.arange(30), 5)


def test_a_mode_is_judged_by_its_three_frequencies():
    mode = MainMode(CENTRE, 0.05)
    assert [mode.lost(CENTRE + step) for step in 0.06 * np.eye(5)] == [1, 0, 1, 1, 0]
    assert mode.settled(CENTRE + 0.02, np.full(5, 0.02))
    assert not mode.settled(CENTRE + 0.02, np.full(5, 0.04))


def test_clustering_names_the_factor_that_decides():
    lost, rng = SHUFFLE < 2, np.random.default_rng(0)
    assert stage_shuffles.clustering(lost, SHUFFLE, within=BATCH, rng=rng) < 0.001
    assert stage_shuffles.clustering(lost, BATCH, within=SHUFFLE, rng=rng) == 1


def test_clustering_equals_a_count_by_hand():
    # Two batches lose once each. Of six shuffles, both losses fall in one with chance 1/6.
    lost = (SHUFFLE == 0) & (BATCH < 2)
    p = stage_shuffles.clustering(lost, SHUFFLE, within=BATCH, rng=np.random.default_rng(0))
    assert p == pytest.approx(1 / 6, abs=0.015)


def test_the_tally_counts_runs_shuffles_and_losses_after_settling():
    lost = (SHUFFLE == 0) & (BATCH < 3)
    runs = {"shuffle": SHUFFLE, "batch": BATCH, "lost": lost, "settled": ~lost}
    strays = {"means": np.array([CENTRE, CENTRE + 1]), "sds": np.zeros((2, 5))}
    result = stage_shuffles.compute(
        {"reach": 0.05},
        {"0-5": {**runs, "complete": BATCH == 0}},
        {"all": strays, "batch0": strays},
        {"batch0": {"mean": CENTRE}},
        np.random.default_rng(0),
    )
    parts = (result, result["shuffles"], result["table1"], result["after_settling"])
    assert [(part["lost"], part["runs"]) for part in parts] == [(3, 30), (1, 6), (1, 1), (1, 6)]
    low, high = result["interval"]
    assert (stats.binom.sf(2, 30, low), stats.binom.cdf(3, 30, high)) == pytest.approx([0.025] * 2)


def test_scatter_within_pairs_ignores_the_gaps_between_them():
    means = np.array([[0.0], [2.0], [100.0], [104.0], [7.0]])
    expected = np.sqrt((2**2 / 2 + 4**2 / 2) / 2)
    assert scatter_within(means, np.arange(5) // 2) == pytest.approx([expected])

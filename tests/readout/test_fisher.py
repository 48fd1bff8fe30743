import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nvrepro.errors import InputError
from nvrepro.readout.fisher import (
    bright_counts_needed,
    confidence_interval,
    cramer_rao_variance,
    fisher_matrix,
)
from nvrepro.readout.mle import ratio_estimate


@given(st.floats(0, 1), st.floats(1, 1e5), st.floats(0.05, 0.9))
def test_bound_is_an_entry_of_the_inverse_information(p, bright, fraction):
    inverse = np.linalg.inv(fisher_matrix(p, bright, fraction * bright))
    assert cramer_rao_variance(p, bright, fraction * bright) == pytest.approx(inverse[0, 0])


def test_equal_references_carry_no_information():
    assert np.isposinf(cramer_rao_variance(0.3, [0, 7], [0, 7])).all()


def test_planned_counts_give_the_wanted_interval_and_it_covers():
    alpha, trials = bright_counts_needed(0.02, 0.25, level=0.9), 40_000
    beta = alpha * 0.75 / 1.25
    assert confidence_interval(1, alpha, beta, level=0.9) == pytest.approx((0.98, 1.02))
    x, y, z = np.random.default_rng(0).poisson([alpha, beta, alpha], (trials, 3)).T
    lower, upper = confidence_interval(ratio_estimate(x, y, z), x, y, level=0.9)
    assert np.mean((lower < 1) & (upper > 1)) == pytest.approx(0.9, abs=5 * (0.09 / trials) ** 0.5)


def test_an_undefined_estimate_has_an_undefined_interval():
    assert np.isnan(confidence_interval(ratio_estimate(4, 4, 2), 4, 4)).all()


def test_counts_needed_match_the_reference(theory_reference):
    reference = theory_reference["computed"]["sample_size"]
    assert bright_counts_needed(0.01, reference["contrast"]) == pytest.approx(reference["alpha"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cramer_rao_variance(1.2, 10, 5), "p is 1.2"),
        (lambda: bright_counts_needed(0.01, 20), "contrast is 20"),
        (lambda: bright_counts_needed(0, 0.2), "half_width is 0"),
        (lambda: confidence_interval(0.5, 10, 5, level=95), "pass 0.95"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()

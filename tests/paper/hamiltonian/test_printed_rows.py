import numpy as np
import pytest

from nvrepro.models.spin1 import PAPER_BOUNDS, folded_prior
from nvrepro.paper.error_bars import claims_calibration, stage_calibration
from nvrepro.paper.hamiltonian import table1_claims
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.paper.hamiltonian.least_squares import fit_least_squares
from nvrepro.paper.hamiltonian.printed_table import PRINTED, comparable
from nvrepro.paper.hamiltonian.stage_printed_rows import implied_counts
from nvrepro.physics.spin1_dynamics import Simulator


def test_an_error_bar_gives_back_the_photons_behind_it():
    simulator = Simulator(np.linspace(0.008, 0.8, 100), np.linspace(0.01, 2, 200), 0.044)
    # So many photons that the fit, whose slopes give its error bar, ends at the truth.
    truth, references = np.array([3.1, 1.2, 7.0, 2.6, 0.1]), np.array([1.8e7, 1.2e7])
    means = np.broadcast_arrays(*references, 1.2e7 + 0.6e7 * simulator(truth))
    experiment = Experiment(simulator, *np.random.default_rng(0).poisson(means))
    fit = fit_least_squares(experiment, folded_prior(PAPER_BOUNDS), truth)
    implied = implied_counts(simulator, truth, 4 * references, fit.sd[0] / fit.chi2_reduced**0.5)
    np.testing.assert_allclose(implied, references, rtol=0.05)


@pytest.mark.parametrize(
    ("origin", "averages", "size", "expected"),
    [
        ("measured", 400, 40, ["all", "batch0"]),
        ("measured", 400, 20, ["all"]),
        ("measured", 200, 40, []),
        ("simulated", 400, 40, []),
    ],
)
def test_only_the_papers_own_counts_meet_its_rows(origin, averages, size, expected):
    counts = {"origin": origin, "datasets": {"all": None, "batch0": None}}
    assert comparable({"averages": averages, "batch_averages": size}, counts) == expected


def batch_fit(method, shift=0.0, scale=1.0):
    row = PRINTED[method]["batch3"]
    mean, sd = (row["mean"] + shift) / 1000, scale * row["sd"] / 1000
    minima = {"estimate": mean[None], "sd": sd[None]}
    return {"mean": mean, "sd": sd, "chi2_reduced": 1.0, "minima": minima}


def test_the_batch_rows_can_fail():
    def verdicts(claims):
        return {claim.verdict for claim in claims}

    right, wrong = batch_fit("smc"), batch_fit("smc", 20, 1.3)
    assert verdicts(table1_claims.filter_batch("batch3", right, right)) == {"reproduced"}
    assert verdicts(table1_claims.filter_batch("batch3", wrong, wrong)) == {"corrected"}
    assert verdicts(table1_claims.filter_batch("batch3", wrong, right)) == {"failed"}
    right, wrong = batch_fit("wlsf"), batch_fit("wlsf", 1, 1.03)
    assert verdicts(table1_claims.least_squares_batch("batch3", right)) == {"reproduced"}
    assert verdicts(table1_claims.least_squares_batch("batch3", wrong)) == {"failed"}


@pytest.mark.parametrize(("trials", "expected"), [(5, "not_checked"), (200, "failed")])
def test_intervals_that_never_hold_the_truth_never_pass(trials, expected):
    ranks, ones = np.zeros((trials, 5)), np.ones((trials, 5))
    calibration = stage_calibration.compute(
        {"": {"posterior": ranks, "wlsf": ranks, "truth": ones, "warned": np.zeros(trials, bool)}},
        {"": {"smc_paper": ranks, "errors": ones, "sds": ones}},
    )
    verdicts = [claim.verdict for claim in claims_calibration.claims(calibration)]
    assert verdicts == [expected] * 5 + ["failed"] * 5

"""The library equals the derived formulas, and the claims about them can fail."""

from copy import deepcopy
from dataclasses import asdict, replace

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

from nvrepro.paper.drift import claims_drift as drift_claims
from nvrepro.paper.drift import derive_drift_moments as derived_drift
from nvrepro.paper.drift import stage_drift as drift
from nvrepro.paper.drift import stage_hierarchy as hierarchy
from nvrepro.paper.drift import stage_tomography as tomography
from nvrepro.physics.drift import DriftModel, drift_moments
from nvrepro.readout.moments import NormalReferences, count_moments
from tests.paper.helpers import CONFIG, evaluate, verdicts


def test_drift_moments_equal_the_derived_ones_and_rescale_with_time():
    model = DriftModel(9.0, 0.7, 0.5, 0.2, 2.0, 0.6, 0.3, 0.4)
    values = asdict(model) | {"t": 3, "alpha_0": 9.0, "kappa_0": 0.6, "delta": 2.0}
    faster = replace(model, theta_nu=0.8, theta_kappa=1.6, sigma_nu=1.0, sigma_kappa=0.6)
    processes = derived_drift.process_moments()
    for name, formula in derived_drift.reference_moments().items():
        expected = evaluate(formula.subs(processes), **values)
        assert_allclose(getattr(drift_moments(model, 3), name), expected)
        assert_allclose(getattr(drift_moments(faster, 3 / 4), name), expected)


def test_count_moments_equal_the_derived_ones():
    values = {"p": 0.3, "(1-p)": 0.7, "alphabar": 90, "betabar": 50}
    values |= {"sigma_alpha": 7, "sigma_beta": 4, r"\sigma_{\alpha\beta}": 20}
    ours = count_moments(0.3, NormalReferences(90, 50, 7, 4, 20))
    for found, formula in zip(ours, derived_drift.count_covariance(), strict=True):
        assert_allclose(found, evaluate(sp.Matrix(formula), **values).squeeze())


@pytest.fixture(scope="module")
def results():
    # With the build's paths, a tenth of the covariance is only about the 5 sd that a claim allows.
    rng, settings = np.random.default_rng(0), CONFIG["drift"] | {"paths": 200_000}
    return {
        "hierarchy": hierarchy.compute(CONFIG["hierarchy"] | {"fits": 2}, rng),
        "tomography": tomography.compute(
            CONFIG["tomography"] | {"trials": {"mixed": 2, "pure": 2}}, rng
        ),
        "drift": drift.compute(settings, rng),
        "drift_moments": derived_drift.derive(settings["model"], settings["end"]),
    }


def failed(results):
    return {claim.id for claim in drift_claims.claims(**results) if claim.verdict == "failed"}


def test_every_claim_holds_and_every_erratum_is_confirmed(results):
    claims = list(drift_claims.claims(**results))
    assert set(verdicts(claims).values()) == {"reproduced", "corrected"}
    confirmed = {claim.correction.erratum for claim in claims if claim.verdict == "corrected"}
    assert confirmed == {"S3", "S4", "S5", "S6", "S22", "T10", "T14", "T19"}


@pytest.mark.parametrize(
    ("path", "broken"),
    [
        ("drift_moments at_end var_dark", {"drift-var-dark"}),
        ("drift_moments at_end covariance", {"drift-covariance"}),
        ("drift exact covariance", {"fig04-covariance"}),
        ("hierarchy moments simulated_variance", {"var-x", "var-y", "var-z"}),
        ("hierarchy error_bars scaled_bar yves", {"yves-error"}),
        ("hierarchy error_bars scaled_scatter run", {"zoey-error", "zoey-formula"}),
    ],
)
def test_a_result_that_is_a_tenth_too_large_fails_its_claims(results, path, broken):
    changed = level = deepcopy(results)
    *parents, key = path.split()
    for parent in parents:
        level = level[parent]
    level[key] *= 1.1
    assert failed(changed) == broken


def test_counting_the_tracking_term_twice_gives_the_published_curve(results):
    """The cause that erratum S5 names, against the ends of the curve in the authors' plot data."""
    doubled = results["drift"]["printed"]["plotted_covariance"][[0, -1]]
    assert_allclose(np.sqrt(doubled), [4.08248308793e-5, 8.47419083587e-5], rtol=1e-6)

"""The library equals the derived formulas, and the claims about them can fail."""

from dataclasses import asdict, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nvrepro.paper.optics import claims_photons as photon_claims
from nvrepro.paper.optics import claims_pumping as pumping_claims
from nvrepro.paper.optics import derive_rates as rates
from nvrepro.paper.optics import stage_fano as fano
from nvrepro.paper.optics import stage_pumping as pumping
from nvrepro.paper.optics import stage_window as window
from nvrepro.physics import optics, photons
from tests.paper.helpers import CONFIG, evaluate, verdicts


@pytest.mark.parametrize("variant", optics.VARIANTS)
def test_rates_and_steady_state_equal_the_derived_ones(variant):
    model = optics.OpticalModel(
        k=0.7, gamma_eg=61, gamma_es=43, gamma_sg=5, gamma_01=1.3, variant=variant
    )
    values, generator = asdict(model) | {"ell": model.leak}, rates.reduce_master_equation()
    weights = rates.steady_weights(generator)
    assert_allclose(optics.rate_matrix(model), evaluate(generator, **values))
    assert_allclose(optics.steady_state(model), evaluate(weights / sum(weights), **values).ravel())

    value, slope = (evaluate(term, **values).ravel() for term in rates.first_order(weights))
    nearby = optics.steady_state(replace(model, gamma_01=1e-6))
    assert_allclose((nearby - value) / 1e-6, slope, rtol=1e-4)


def test_a_wrong_optical_model_fails_figure_1_and_other_rates_are_not_judged(monkeypatch):
    derived = rates.derive()
    assert derived["equal"]["doubled_matrix"] == 25, "the repair that erratum S1 offers"

    def judge(**change):
        result = pumping.compute(CONFIG["optics"] | change, CONFIG["pumping"])
        return verdicts(pumping_claims.claims(result, derived))

    assert set(judge().values()) == {"reproduced", "corrected"}
    changed = judge(gamma_es=50.0)
    assert changed["fig01-g0"] == "not_checked"
    assert "failed" not in changed.values()
    monkeypatch.setattr(optics.OpticalModel, "leak", 1.0)
    assert judge()["fig01-g0"] == "failed"


@pytest.fixture(scope="module")
def judge_photons():
    settings = CONFIG["optics"], CONFIG["window"]
    windows = window.compute(*settings)
    laws = fano.compute(*settings, CONFIG["fano"] | {"shots": 10_000}, np.random.default_rng(0))

    def failed():
        claims = photon_claims.claims(CONFIG["pumping"]["splittings"], windows, laws)
        return {claim.id for claim in claims if claim.verdict in ("failed", "not_checked")}

    return failed


def test_a_wrong_purity_fails_the_pseudo_pure_references(judge_photons, monkeypatch):
    assert judge_photons() == set()
    monkeypatch.setattr(photon_claims, "purity", lambda model: 0.99 * optics.purity(model))
    assert judge_photons() == {"pseudo-pure-bright", "pseudo-pure-dark", "pseudo-pure-signal"}


def test_wrong_references_fail_the_mixture_and_figure_6(judge_photons, monkeypatch):
    emission = photons.emission_matrix
    monkeypatch.setattr(photons, "emission_matrix", lambda model: 1.01 * emission(model))
    assert {"emitted-convex", "fig06-bright", "fig06-dark"} <= judge_photons()

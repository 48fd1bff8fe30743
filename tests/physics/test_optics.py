"""The optical model against QuTiP, numerical null spaces, jump simulation and reference values."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.linalg import null_space

from nvrepro.errors import InputError
from nvrepro.physics import lindblad, optics
from nvrepro.physics.optics import VARIANTS, OpticalModel, ground_state
from nvrepro.physics.photons import IDEAL, Detector, fano_factor, mean_counts, reference_counts
from nvrepro.physics.trajectories import simulate_shots
from nvrepro.physics.window import best_measured_window, best_window, sensitivity

PUMP = OpticalModel(k=0.3, gamma_eg=77, gamma_es=30, gamma_sg=3, gamma_01=0.5)
READOUT = replace(PUMP, k=0.5)
DETECTOR = Detector(efficiency=0.001, dark_rate=0.005)
REFERENCE_NAME = {"operators": "jump_operators", "rate_matrix": "rate_matrix"}

models = st.builds(
    OpticalModel,
    k=st.floats(0.01, 10),
    gamma_eg=st.floats(10, 200),
    gamma_es=st.floats(5, 100),
    gamma_sg=st.floats(0.5, 20),
    gamma_01=st.floats(0, 2),
    variant=st.sampled_from(VARIANTS),
)


def coherent_state(seed):
    rng = np.random.default_rng(seed)
    ket = rng.normal(size=7) + 1j * rng.normal(size=7)
    return np.outer(ket, ket.conj()) / np.vdot(ket, ket)


@pytest.mark.filterwarnings("ignore")
def test_master_equation_agrees_with_qutip():
    qutip = pytest.importorskip("qutip")
    splittings = lindblad.Splittings(ground=28.7, excited=14.0, zeeman=5.0)
    rho, times = coherent_state(0), np.linspace(0, 0.1, 5)
    solved = qutip.mesolve(
        qutip.Qobj(lindblad.hamiltonian(splittings)),
        qutip.Qobj(rho),
        times,
        c_ops=[qutip.Qobj(jump) for jump in lindblad.jump_operators(PUMP)],
        options={"atol": 1e-12, "rtol": 1e-10},
    )
    expected = [state.full() for state in solved.states]
    assert_allclose(lindblad.evolve(PUMP, splittings, rho, times), expected, atol=1e-8)


@given(models, st.integers(0, 100), st.floats(0, 3))
def test_five_levels_follow_the_seven_whatever_the_coherences(model, seed, time):
    splittings, rho = lindblad.Splittings(ground=2870, excited=1400, zeeman=9), coherent_state(seed)
    full = lindblad.manifold_populations(lindblad.evolve(model, splittings, rho, time))
    reduced = optics.populations(model, lindblad.manifold_populations(rho), time)
    assert_allclose(reduced, full, atol=1e-9)


@given(models)
def test_steady_state_spans_the_null_space(model):
    null = null_space(optics.rate_matrix(model), rcond=1e-13)[:, 0]
    assert_allclose(optics.steady_state(model), null / null.sum(), atol=1e-9)


@given(models)
def test_purity_is_what_a_long_pulse_and_wait_leave(model):
    final = optics.pulse_response(model, ground_state(0.2), 5100.0, on=0, off=5000)
    q = optics.purity(model)
    assert_allclose(final, ground_state((1 + 2 * q) / 3), atol=1e-7)


def test_figures_1_and_2_match_the_published_curves(theory_reference):
    first, second = (theory_reference["published"][name] for name in ("fig1", "fig2"))
    pulse = optics.pulse_response(PUMP, ground_state(1 / 3), first["t"], on=1, off=6)
    steady = [
        optics.steady_state(replace(PUMP, gamma_01=rate, variant="rate_matrix"))
        for rate in second["gamma_01"]
    ]
    assert_allclose(pulse, first["populations"], atol=1e-9, rtol=0)
    assert_allclose(steady, second["populations"], atol=1e-9, rtol=0)


def test_mean_counts_integrate_the_excited_population():
    def rate(time):
        return 77 * optics.populations(READOUT, ground_state(0.3), time)[2:4].sum()

    expected = 0.005 * 0.65 + 0.001 * quad(rate, 0, 0.65, epsabs=1e-12)[0]
    assert mean_counts(READOUT, DETECTOR, 0.65, p=0.3) == pytest.approx(expected, rel=1e-9)


@given(models, st.floats(0, 1))
def test_pseudo_pure_signal_lies_between_its_references(model, p):
    q = optics.purity(model)
    bright, dark = reference_counts(model, DETECTOR, 0.4, pumped=True)
    signal = mean_counts(model, DETECTOR, 0.4, p=q * p + (1 - q) / 3)
    assert signal == pytest.approx(p * bright + (1 - p) * dark, rel=1e-9)


@pytest.mark.parametrize("detector", [IDEAL, Detector(efficiency=0.2, dark_rate=1.5)])
@pytest.mark.parametrize("p", [0, 0.5, 1])
def test_moments_agree_with_a_jump_simulation(detector, p):
    rng = np.random.default_rng(1)
    counts = simulate_shots(READOUT, detector, 0.65, p=p, shots=40_000, rng=rng).reshape(40, -1)
    means = counts.mean(axis=1)
    for batches, exact in [(means, mean_counts), (counts.var(axis=1, ddof=1) / means, fano_factor)]:
        error = batches.std(ddof=1) / np.sqrt(batches.size)
        assert batches.mean() == pytest.approx(exact(READOUT, detector, 0.65, p=p), abs=5 * error)


def test_fano_factors_match_the_reference(theory_reference):
    variants = {name: variant for variant, name in REFERENCE_NAME.items()}
    for row in theory_reference["computed"]["photon_statistics"]["rows"]:
        model = replace(PUMP, k=row["k"], variant=variants[row["model"]])
        p = {"bright": 1, "dark": 0, "p=0.5": 0.5}[row["state"]]
        lossy = Detector(efficiency=0.1, dark_rate=0)
        assert fano_factor(model, IDEAL, row["dt"], p=p) == pytest.approx(row["fano_emitted"])
        assert fano_factor(model, lossy, row["dt"], p=p) == pytest.approx(row["fano_eta_0.1"])


@pytest.mark.parametrize("variant", VARIANTS)
def test_best_windows_match_the_reference(theory_reference, variant):
    figure = theory_reference["computed"]["fig6"]
    expected, model = figure[REFERENCE_NAME[variant]], replace(READOUT, variant=variant)
    found = [best_window(model, DETECTOR, overhead=overhead) for overhead in figure["T_e"]]
    assert_allclose([w.duration for w in found], expected["dt_opt"], rtol=1e-5)
    assert_allclose([w.sensitivity for w in found], expected["sensitivity_opt"], rtol=1e-9)


@given(models, st.floats(0, 1e4), st.booleans())
def test_no_window_on_a_grid_beats_the_best(model, overhead, pumped):
    best = best_window(model, DETECTOR, overhead=overhead, pumped=pumped)
    grid = np.geomspace(1e-3, 1e3, 200)
    curves = reference_counts(model, DETECTOR, grid, pumped=pumped)
    assert not best.at_edge
    assert best.sensitivity <= sensitivity(grid, *curves, overhead=overhead).min() * (1 + 1e-9)


def test_measured_curves_give_the_window_of_the_rates_in_any_order():
    windows = np.random.default_rng(2).permutation(np.linspace(0, 3, 301))
    measured = best_measured_window(
        windows, *reference_counts(READOUT, DETECTOR, windows), overhead=10
    )
    exact = best_window(READOUT, DETECTOR, overhead=10)
    assert measured.duration == pytest.approx(exact.duration, abs=0.01)
    assert not measured.at_edge


def test_a_sweep_that_stops_too_early_is_flagged():
    windows = np.linspace(0, 0.5, 20)
    curves = reference_counts(READOUT, DETECTOR, windows)
    assert best_measured_window(windows, *curves, overhead=10).at_edge


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(PUMP, gamma_sg=0), "gamma_sg must be"),
        (lambda: replace(PUMP, k=float("nan")), "k must be"),
        (lambda: replace(PUMP, variant="lindblad"), "operators or rate_matrix"),
        (lambda: Detector(efficiency=5, dark_rate=0), "efficiency must be a fraction"),
        (lambda: optics.steady_state(replace(PUMP, k=0)), "laser power"),
        (lambda: optics.populations(PUMP, [1, 1, 0, 0, 0], 1), "sum to 1"),
        (lambda: optics.pulse_response(PUMP, ground_state(1), 1, on=2, off=1), "Swap"),
        (lambda: mean_counts(PUMP, DETECTOR, [1, -2], p=1), "windows must .* -2"),
        (lambda: best_window(PUMP, DETECTOR, overhead=-1), "overhead must be"),
        (lambda: best_measured_window([1, 2], [1, 2], [2, 3], overhead=1), "swapped"),
        (lambda: best_measured_window([1, 2], [1, 2], [2], overhead=1), "one length"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()

import numpy as np
import pytest

from nvrepro.paper.real_data import stage_fringe_decay
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator
from nvrepro.physics.static_field import StaticField, t2_star

FIELD, DETUNING, DRIVE, HYPERFINE, SPREAD = 1.43, 0.33, 5.56, 2.17, 0.073
LINES = FIELD + HYPERFINE * np.array([-1, 0, 1])
WAITS, PULSE = np.linspace(0.01, 2, 200), 0.044
T2_STAR = float(t2_star(np.array(SPREAD)))


def test_after_ideal_pulses_the_fringes_have_twice_the_frequency_and_half_of_t2_star():
    p = StaticField(Simulator([], WAITS, 1e-5))([FIELD, DETUNING, 25_000, HYPERFINE, SPREAD])
    fringes = np.cos(2 * np.pi * 2 * LINES * WAITS[:, None]).mean(axis=1)
    envelope = np.exp(-((2 * WAITS / T2_STAR) ** 2))
    np.testing.assert_allclose(p, (1 + envelope * fringes) / 2, atol=1e-3)


def test_the_papers_pulses_give_the_same_envelope_and_its_jump_operator_an_exponential():
    hamiltonian, rate = [FIELD, DETUNING, DRIVE, HYPERFINE], 0.043
    p = StaticField(Simulator([], WAITS, PULSE))([*hamiltonian, SPREAD])
    triples = 1e4 * np.column_stack([np.ones(p.size), np.full(p.size, 0.6), 0.6 + 0.4 * p])
    counts = {"ramsey_waits": WAITS, "pulse": PULSE, "datasets": {"all": triples}}
    paper = dict(zip(PARAMETERS, [*hamiltonian, rate], strict=True))
    models = {"paper": {"mean": paper}, "both": {"mean": paper | {"field_spread": SPREAD}}}
    found = stage_fringe_decay.compute(counts, {"models": models})
    t, sizes = np.array(found["centres"]), found["sizes"]
    # Pulses of finite length leave a little of the slower coherences. A factor 2 would be 0.45 off.
    assert sizes["data"] == pytest.approx(np.exp(-((2 * t / T2_STAR) ** 2)), abs=0.1)
    assert sizes["paper"] == pytest.approx(np.exp(-4 * np.pi * rate * t), abs=0.1)

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from nvrepro.errors import InputError
from nvrepro.physics.spin1_dynamics import (
    Simulator,
    polynomial_sum,
    rabi_probability,
    ramsey_probability,
    weighted_sum,
)

SZ = np.diag([1.0, 0, -1])
SX = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]) / np.sqrt(2)
LOW, HIGH = np.array([0, -5, 0, 1.5, 0.01]), np.array([10, 5, 10, 3.5, 1])
PULSE = 0.044


def liouvillian(field, delta, rabi, dephasing):
    one, square = np.eye(3), SZ @ SZ
    h = delta * square + field * SZ + rabi * SX
    damping = np.kron(SZ, SZ) - (np.kron(square, one) + np.kron(one, square)) / 2
    return 2 * np.pi * (-1j * (np.kron(h, one) - np.kron(one, h)) + dephasing * damping)


def dense(parameters, times, waits):
    omega, delta, rabi, hyperfine, dephasing = parameters
    total = 0
    for field in omega + hyperfine * np.array([-1, 0, 1]):
        driven = expm(liouvillian(field, delta, rabi, dephasing) * times[:, None, None])
        pulse = expm(liouvillian(field, delta, rabi, 0) * PULSE)
        free = expm(liouvillian(field, delta, 0, dephasing) * waits[:, None, None])
        total += np.concatenate([driven[:, 4, 4], (pulse @ free @ pulse)[:, 4, 4]]).real / 3
    return total


GRIDS = {
    "paper": (np.linspace(0.008, 0.8, 100), np.linspace(0.01, 2, 200)),
    "uneven": (np.random.default_rng(0).uniform(0, 1, 30), np.geomspace(3, 1e-4, 30)),
    "rounded": (np.linspace(0, 0.15, 75).round(6), np.linspace(0.3, 1, 34).round(4)),
    "long steps": (np.linspace(3, 30, 12), np.array([0, 40, 40, 7.0])),
    "one point": (np.array([0.8]), np.array([2.0])),
}


@pytest.mark.parametrize("grid", GRIDS)
def test_agrees_with_dense_exponential_over_the_prior(grid):
    corners = np.where((np.arange(32)[:, None] >> np.arange(5)) & 1, HIGH, LOW)
    points = np.vstack([corners, np.random.default_rng(1).uniform(LOW, HIGH, (21, 5))])
    expected = [dense(point, *GRIDS[grid]) for point in points]
    np.testing.assert_allclose(Simulator(*GRIDS[grid], PULSE)(points), expected, atol=1e-9, rtol=0)


def test_agrees_with_qutip():
    import qutip

    omega, delta, rabi, hyperfine, dephasing = parameters = [2.3, -0.7, 6.1, 2.2, 0.3]
    times = np.linspace(0, 0.8, 9)
    sx, sz, start = qutip.jmat(1, "x"), qutip.jmat(1, "z"), qutip.fock_dm(3, 1)
    jumps = [np.sqrt(2 * np.pi * dephasing) * sz]
    options = {"atol": 1e-12, "rtol": 1e-11, "nsteps": 10**5}
    expected = np.zeros((2, times.size))
    for m in (-1, 0, 1):
        free = 2 * np.pi * (delta * sz**2 + (omega + m * hyperfine) * sz)
        driven = free + 2 * np.pi * rabi * sx
        u = (-1j * driven * PULSE).expm()
        runs = [(driven, start, start), (free, u * start * u.dag(), u.dag() * start * u)]
        for row, (h, state, measured) in enumerate(runs):
            run = qutip.mesolve(h, state, times, jumps, e_ops=[measured], options=options)
            expected[row] += np.real(run.expect[0]) / 3
    np.testing.assert_allclose(
        Simulator(times, times, PULSE)(parameters), expected.ravel(), atol=1e-8
    )


def test_reference_values(hamiltonian_reference):
    for case in hamiltonian_reference["survival_probability"]:
        point, pulse = case["parameters_mhz"], case["pulse_us"]
        assert rabi_probability(point, case["rabi_times_us"]) == pytest.approx(
            case["rabi"], abs=1e-9
        )
        ramsey = ramsey_probability(point, case["ramsey_waits_us"], pulse=pulse)
        assert ramsey == pytest.approx(case["ramsey"], abs=1e-9)


def test_long_even_grid_follows_the_closed_form():
    times = np.linspace(0, 20, 50_001)
    expected = np.cos(2 * np.pi * 3 * times) ** 2
    np.testing.assert_allclose(rabi_probability([0, 0, 3, 0, 0], times), expected, atol=1e-8)


def test_long_even_waits_and_long_pulses_follow_the_closed_form():
    # With no field, the two pulses add up to one rotation about x, and δΔ = 0 leaves no phase.
    waits, pulse = np.linspace(0, 20, 50_001), 1.7
    expected = np.cos(2 * np.pi * 3.1 * 2 * pulse) ** 2
    p = ramsey_probability([0, 0, 3.1, 0, 0], waits, pulse=pulse)
    np.testing.assert_allclose(p, expected, atol=1e-10, rtol=0)


def test_a_grid_of_many_runs_agrees_with_dense_exponential():
    point, times = [2.3, -0.7, 6.1, 2.2, 0.03], np.linspace(0.01, 7, 700)
    expected = dense(point, times, times)
    np.testing.assert_allclose(Simulator(times, times, PULSE)(point), expected, atol=1e-10, rtol=0)


@given(
    st.tuples(*(st.floats(low, high) for low, high in zip(LOW, HIGH, strict=True))),
    st.lists(st.floats(0, 5), min_size=1, max_size=12),
)
def test_is_a_probability_even_in_delta_and_blind_to_order(point, times):
    p = Simulator(times, times, PULSE)(point)
    assert np.all((p > -1e-9) & (p < 1 + 1e-9))
    mirrored = Simulator(times[::-1], times[::-1], PULSE)(np.multiply(point, [1, -1, 1, 1, 1]))
    np.testing.assert_allclose(mirrored.reshape(2, -1)[:, ::-1].ravel(), p, atol=1e-9)


@pytest.mark.parametrize(
    ("point", "times", "message"),
    [
        ([1, 2, 3], [0.1], "shape"),
        ([1, 0, np.nan, 2, 0], [0.1], "finite"),
        ([1e6, 0, 5e6, 2e6, 0], [0.8], "MHz"),
        ([1, 0, 5, 2, -1], [0.1], "dephasing"),
        ([1, 0, 5, 2, 0], [-0.1], "negative"),
    ],
)
def test_bad_input_is_named(point, times, message):
    with pytest.raises(InputError, match=message):
        rabi_probability(point, times)


@pytest.mark.parametrize("powers", [1, 4, 11])
def test_the_sum_of_polynomials_is_that_of_the_probabilities(powers):
    rng = np.random.default_rng(0)
    simulator = Simulator(rng.permutation(np.linspace(0, 0.8, 14)), rng.uniform(0, 2, 7), 0.044)
    rows, polynomials = rng.uniform(0, 5, (37, 5)), rng.normal(size=(powers, 21))
    direct = np.polyval(polynomials, 2 * simulator(rows) - 1).sum(axis=1)
    np.testing.assert_allclose(polynomial_sum(simulator, polynomials, rows), direct, atol=1e-11)


def test_the_weighted_sum_is_that_of_the_probabilities():
    rng = np.random.default_rng(0)
    simulator = Simulator(np.linspace(0, 0.8, 14), rng.uniform(0, 2, 7), 0.044)
    weights, tables = rng.random(3), rng.uniform(0, 5, (3, 37, 5))
    direct = np.tensordot(weights, simulator(tables), 1)
    np.testing.assert_allclose(weighted_sum(simulator, weights, tables), direct, atol=1e-11)


def test_a_processor_without_avx512_gives_the_same_probabilities(tmp_path):
    simulator = "Simulator(np.linspace(0, 1, 9), [0.3, 0.4, 2], 0.044)"
    call = f"{simulator}(np.linspace(1, 5, 55).reshape(11, 5))"
    imports = "import numpy as np; from nvrepro.physics.spin1_dynamics import Simulator"
    variables = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    script = f"{imports}; np.save({str(tmp_path / 'p.npy')!r}, {call})"
    subprocess.run([sys.executable, "-c", script], env=variables, check=True)
    np.testing.assert_allclose(np.load(tmp_path / "p.npy"), eval(call), atol=1e-10)

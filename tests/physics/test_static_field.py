import numpy as np
import pytest
from scipy.linalg import expm

from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.physics.static_field import StaticField, t2_star

SZ = np.diag([1.0, 0, -1])
SX = (np.eye(3, k=1) + np.eye(3, k=-1)) / np.sqrt(2)
TIMES, WAITS, PULSE = np.array([0.05, 0.43, 0.8]), np.array([0.1, 0.9, 2.0]), 0.044


@pytest.mark.parametrize("spread", [0, 0.01, 0.073, 0.3, 1.0])
def test_it_is_a_direct_sum_of_unitary_evolutions(spread):
    xi = np.linspace(-6, 6, 121)
    fields = 1.4 + spread * xi[:, None] + 2.17 * np.array([-1, 0, 1])
    free = 2 * np.pi * (0.3 * SZ @ SZ + fields[..., None, None] * SZ)
    driven = free + 2 * np.pi * 5.5 * SX
    pulse = expm(-1j * PULSE * driven)
    steps = [expm(-1j * t * driven) for t in TIMES] + [
        pulse @ expm(-1j * t * free) @ pulse for t in WAITS
    ]
    p = np.abs(np.array(steps)[..., 1, 1]) ** 2
    expected = np.average(p.mean(axis=-1), axis=1, weights=np.exp(-(xi**2) / 2))
    rows = [[1.4, 0.3, 5.5, 2.17, spread], [3, 1, 2, 2, 0.5]]
    np.testing.assert_allclose(
        StaticField(Simulator(TIMES, WAITS, PULSE))(rows)[0], expected, atol=3e-5
    )


def test_fringes_fall_to_one_over_e_at_t2_star():
    # Only the 0↔±1 coherence feels δΔ, so two values half a period apart give twice its size.
    def size(spread, t):
        rows = [[0, delta, 1250, 0, spread] for delta in (0, 0.5 / t)]
        return np.diff(StaticField(Simulator([], [t], 1e-4))(rows)[:, 0]).item()

    t = float(t2_star(np.array(0.07)))
    assert size(0.07, t) / size(0, t) == pytest.approx(1 / np.e, rel=1e-3)

"""One 300-point sweep: our simulator against QuTiP's mesolve and batched SciPy expm."""

import numpy as np
import qutip
from scipy.linalg import expm

from benchmarks.common import CONFIG, seconds
from nvrepro.arrays import FloatArray
from nvrepro.models.spin1 import folded_prior
from nvrepro.paper.hamiltonian.synthetic_experiment import time_axes
from nvrepro.physics.spin1_dynamics import Simulator

SIMULATOR = Simulator(*time_axes(CONFIG["experiment"]), CONFIG["experiment"]["pulse"])
SX, SZ, START = qutip.jmat(1, "x"), qutip.jmat(1, "z"), qutip.fock_dm(3, 1)


def with_qutip(point: FloatArray) -> FloatArray:
    """Two integrations for each m, at QuTiP's default tolerances."""
    omega, delta, rabi, hyperfine, dephasing = 2 * np.pi * point
    jumps, total = [np.sqrt(dephasing) * SZ], np.zeros(len(SIMULATOR))
    for m in (-1, 0, 1):
        free = delta * SZ**2 + (omega + m * hyperfine) * SZ
        u = (-1j * SIMULATOR.pulse * (free + rabi * SX)).expm()
        runs = (
            (free + rabi * SX, START, SIMULATOR.rabi_times, START),
            (free, u * START * u.dag(), SIMULATOR.ramsey_waits, u.dag() * START * u),
        )
        curves = [
            qutip.mesolve(h, state, [0, *times], jumps, e_ops=[measured]).expect[0][1:]
            for h, state, times, measured in runs
        ]
        total += np.concatenate(curves).real / 3
    return total


def with_expm(points: FloatArray) -> FloatArray:
    """One step's propagator for all particles at once, applied along each even grid."""
    omega, delta, rabi, hyperfine, dephasing = 2 * np.pi * points.T[:, :, None, None, None]
    by_sz2, by_sz, by_sx = (qutip.liouvillian(h).full() for h in (SZ**2, SZ, SX))
    free = delta * by_sz2 + (omega + np.arange(-1, 2)[:, None, None] * hyperfine) * by_sz
    damping = dephasing * qutip.lindblad_dissipator(SZ).full()
    pulse, columns = expm((free + rabi * by_sx) * SIMULATOR.pulse), []
    for generator, times, gate in (
        (free + rabi * by_sx + damping, SIMULATOR.rabi_times, np.eye(9)),
        (free + damping, SIMULATOR.ramsey_waits, pulse),
    ):
        step, state = expm(generator * times[0]), gate[..., 4:5]
        for _ in times:
            state = step @ state
            columns.append((gate[..., 4:5, :] @ state).real.mean(axis=(1, 2, 3)))
    return np.transpose(columns)


def main() -> None:
    rng = np.random.default_rng(0)
    points = folded_prior(CONFIG["prior"]["bounds"]).sample(rng, 256)
    uneven = Simulator(rng.uniform(0, 0.8, 100), rng.uniform(0, 2, 200), SIMULATOR.pulse)
    ours = seconds(lambda: SIMULATOR(points), 50) / len(points)
    print(f"nvrepro: {1e6 * ours:.2f} µs per sweep, over the prior")
    print(f"nvrepro, random times: {1e6 * seconds(lambda: uneven(points)) / len(points):.1f} µs")
    for name, work, n in (
        ("QuTiP mesolve", lambda: np.array([with_qutip(point) for point in points[:16]]), 16),
        ("batched SciPy expm", lambda: with_expm(points), len(points)),
    ):
        time, error = seconds(work, 3) / n, np.abs(work() - SIMULATOR(points[:n])).max()
        print(f"{name}: {1e6 * time:.0f} µs, {time / ours:.0f} times ours; differs by {error:.0e}")


if __name__ == "__main__":
    main()

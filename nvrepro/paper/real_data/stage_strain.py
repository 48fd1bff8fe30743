"""How much strain the counts allow, and how far it could move the Zeeman shift.

Strain adds E·(e^{iφ}|+1⟩⟨−1| + h.c.) to the static-field model; for φ = 0 that is E·(Sx² − Sy²).
It parts the two levels by 2√(ω² + E²), and so could pass for a part of a weak field.
"""

import numpy as np
from scipy.optimize import least_squares

from nvrepro.arrays import FloatArray
from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.pipeline.store import Result, Settings
from nvrepro.readout.dark_offset import as_read

_SZ = np.diag([1.0, 0.0, -1.0])
_SX = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]) / np.sqrt(2)
# The strains E that are tried, in MHz, and their directions φ. The counts cannot tell −φ from φ.
_STRAINS = 0.04 * np.arange(1, 7)
_DIRECTIONS = np.linspace(0, np.pi, 5)
# A strain is ruled out once χ² has risen by this much, which is two standard deviations.
_RISE = 4.0
# Gauss–Hermite nodes for the field. At the measured spread, 10 are good to 1e-4 in p.
_FIELD_NODES = 10


def compute(prior: Settings, counts: Result, model_check: Result) -> Result:
    """Refit at ever larger strains, until the counts rule one out in every direction.

    Parameters
    ----------
    prior
        The config's prior, for the width of the references' own.
    counts, model_check
        The results of those stages.

    Returns
    -------
    Result
        The last `strain` tried and whether it was `ruled_out`, and the `largest_shift` of ω_e in
        any fit up to it. Both are in MHz.
    """
    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    start, offset = list(model_check["models"]["both"]["mean"].values()), model_check["offset"]
    unstrained, unstrained_chi2 = refit(experiment, offset, np.array(start), 0)
    latest = dict.fromkeys(_DIRECTIONS, unstrained)
    least, shift = unstrained_chi2, 0.0
    for strain in _STRAINS:
        for direction, last in list(latest.items()):
            best, chi2 = refit(experiment, offset, last, strain * np.exp(1j * direction))
            least, shift = min(least, chi2), max(shift, abs(best[0] - unstrained[0]))
            latest[direction] = best
            if chi2 > least + _RISE:
                del latest[direction]
        if not latest:
            break
    return {
        "strain": strain,
        "ruled_out": not latest,
        "largest_shift": shift,
        "directions": _DIRECTIONS.size,
        "rise": _RISE,
        "unstrained_chi2": unstrained_chi2,
        "least_chi2": least,
    }


def refit(
    experiment: Experiment, offset: Result, start: FloatArray, strain: complex
) -> tuple[FloatArray, float]:
    """The parameters of least χ² at a fixed strain, and that χ².

    Parameters
    ----------
    experiment
        The counts.
    offset
        The `mean` and `sd` of p_low from the references, which count as one more measurement.
    start
        ω_e, δΔ, Ω, A_N and the field's spread in MHz, and then p_low.
    strain
        E·e^{iφ}, in MHz.
    """
    rabi = slice(experiment.simulator.rabi_times.size)

    def residuals(x: FloatArray) -> FloatArray:
        p = strained_survival(experiment.simulator, x[:5], strain)
        p[rabi] = as_read(p[rabi], x[5])
        return np.append(experiment.residuals(p), (x[5] - offset["mean"]) / offset["sd"])

    fit = least_squares(residuals, start, x_scale="jac", ftol=1e-5)
    return fit.x, float(2 * fit.cost)


def strained_survival(simulator: Simulator, parameters: FloatArray, strain: complex) -> FloatArray:
    """The probability of |0⟩ at each point, averaged over the nucleus and the static field.

    Parameters
    ----------
    simulator
        The Rabi times, the Ramsey waits and the length of a Ramsey pulse.
    parameters
        ω_e, δΔ, Ω, A_N and the field's spread, in MHz.
    strain
        E·e^{iφ}, in MHz.
    """
    omega_e, delta, drive, hyperfine, spread = parameters
    nodes, weights = np.polynomial.hermite_e.hermegauss(_FIELD_NODES)
    shifts = omega_e + np.add.outer(hyperfine * np.array([-1, 0, 1]), spread * nodes).ravel()
    free = (delta * _SZ**2 + shifts[:, None, None] * _SZ).astype(complex)
    free[:, 0, 2], free[:, 2, 0] = strain, np.conj(strain)

    levels, states = np.linalg.eigh(free + drive * _SX)
    rabi = _summed(np.abs(states[:, 1]) ** 2, levels, simulator.rabi_times)
    pulse = (states * np.exp(-2j * np.pi * levels * simulator.pulse)[:, None]) @ states.conj().mT
    levels, states = np.linalg.eigh(free)
    there_and_back = (pulse @ states)[:, 1] * (states.conj().mT @ pulse)[:, :, 1]
    ramsey = _summed(there_and_back, levels, simulator.ramsey_waits)
    survival = np.abs(np.hstack([rabi, ramsey])) ** 2
    return np.asarray(np.average(survival, axis=0, weights=np.tile(weights, 3)))


def _summed(amplitudes: np.ndarray, levels: FloatArray, times: FloatArray) -> np.ndarray:
    """Σ_k amplitude_k·exp(−2πi·level_k·t), with a row for each field and a column for each time."""
    phases = np.exp(-2j * np.pi * levels[:, :, None] * times)
    return np.asarray((amplitudes[:, None] @ phases)[:, 0])

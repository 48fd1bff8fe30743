"""Qutrit tomography of simulated states, and how often its intervals hold the truth."""

from typing import Any

import numpy as np
from scipy import stats

from nvrepro.arrays import ComplexArray, FloatArray
from nvrepro.inference.qutrit_states import coordinates, density_matrix, is_positive, random_states
from nvrepro.inference.tomography import (
    fit_state,
    gate_probabilities,
    measured_dimensions,
    standard_gates,
)

#: A nearly pure state is q·|ψ⟩⟨ψ| + (1 − q)·I/3, with q uniform between this and 1.
_LEAST_Q = 0.9
_LEVELS = np.linspace(0, 1, 21)
_PERCENTS = (68, 95)
_ROUNDING = 1e-12


def compute(tomography: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    gates, trials = standard_gates(), tomography["trials"]
    inverses = gates.conj().transpose(0, 2, 1)
    q = rng.uniform(_LEAST_Q, 1, trials["pure"])
    ensembles = {
        "pure": random_states(rng, trials["pure"], rank=1),
        "nearly_pure": diluted(random_states(rng, trials["pure"], rank=1), q),
        "mixed": random_states(rng, trials["mixed"]),
    }
    return {
        "levels": _LEVELS,
        "least_q": _LEAST_Q,
        "ensembles": {name: study(states, tomography, rng) for name, states in ensembles.items()},
        "dimensions": {
            "standard": measured_dimensions(gates),
            # The inverses take |0⟩ to the nine states that the standard gates measure.
            "inverses": measured_dimensions(inverses),
            "inverses_by_probing": _probed_rank(inverses, rng),
            "inverses_as_printed": int(
                np.linalg.matrix_rank([np.outer(u[:, 1], u[:, 1].conj()).ravel() for u in inverses])
            ),
        },
    }


def diluted(states: ComplexArray, q: FloatArray | float) -> ComplexArray:
    """q·ρ + (1 − q)·I/3."""
    return density_matrix(np.reshape(q, (-1, 1)) * coordinates(states))


def _probed_rank(gates: ComplexArray, rng: np.random.Generator) -> int:
    """How many independent combinations of the p_n vary from one state to another."""
    turned = gates @ random_states(rng, 3 * len(gates))[:, None] @ gates.conj().transpose(0, 2, 1)
    return int(np.linalg.matrix_rank(turned[..., 1, 1].real, tol=1e-9))


def study(
    states: ComplexArray, settings: dict[str, Any], rng: np.random.Generator
) -> dict[str, Any]:
    """Measure and fit each state once, and count the intervals that hold the truth."""
    trials = [_trial(state, settings, rng) for state in states]
    stacked = {key: np.array([trial[key] for trial in trials]) for key in trials[0]}
    curve, curve_error = _mean_and_error(stacked["held_by_level"].mean(axis=-1))
    coverage = {f"at{percent}": _coverage(stacked[f"held{percent}"]) for percent in _PERCENTS}
    return {
        "example": {key: trials[0][key] for key in ("truth", "mean", "interval", "linear")},
        "trials": len(trials),
        "coverage": coverage,
        "purity_coverage": _coverage(stacked["held_purity"][:, None]),
        "curve": curve,
        "curve_error": curve_error,
        "distance": _rms_distance(stacked["mean"], stacked["truth"]),
        "linear_distance": _rms_distance(stacked["linear"], stacked["truth"]),
        "linear_unphysical": float(1 - is_positive(stacked["linear"]).mean()),
        "flagged": int(stacked["flagged"].sum()),
        "near_edge": float(stacked["near_edge"].mean()),
    }


def _trial(
    state: ComplexArray, settings: dict[str, Any], rng: np.random.Generator
) -> dict[str, Any]:
    gates, bright, dark = standard_gates(), settings["bright"], settings["dark"]
    x, y = rng.poisson([bright, dark])
    z = rng.poisson(dark + (bright - dark) * gate_probabilities(state, gates))
    fit = fit_state(x, y, z, rng=rng, particles=settings["particles"], moves=settings["moves"])
    truth, posterior = coordinates(state), fit.posterior

    def held(level: FloatArray | float) -> Any:
        low, high = posterior.interval(level)[..., : truth.size]
        return (low - _ROUNDING <= truth) & (truth <= high + _ROUNDING)

    # Tr ρ² = 1/3 + |r|²/2, so the purity's interval holds the truth when that of |r|² does.
    low, high = np.quantile((posterior.samples[:, : truth.size] ** 2).sum(axis=1), [0.025, 0.975])
    return {
        "truth": truth,
        "mean": posterior.mean[: truth.size],
        "interval": posterior.interval()[:, : truth.size],
        "held_by_level": held(_LEVELS),
        **{f"held{percent}": held(percent / 100) for percent in _PERCENTS},
        "held_purity": low <= truth @ truth <= high,
        "linear": _linear_inversion((z - y) / (x - y), gates),
        "flagged": bool(posterior.caveats),
        "near_edge": any(caveat.code == "near_edge" for caveat in fit.caveats),
    }


def _linear_inversion(p: FloatArray, gates: ComplexArray) -> FloatArray:
    """Least squares for the coordinates, from the ratio estimates, with no regard to positivity."""
    slopes = [gate_probabilities(state, gates) - 1 / 3 for state in density_matrix(np.eye(8))]
    return np.linalg.lstsq(np.transpose(slopes), p - 1 / 3)[0].astype(float)


def _coverage(held: FloatArray) -> dict[str, Any]:
    """The share of hits, with its 95% interval, from a row per state and a column per quantity.

    The hits of one state are correlated. So the binomial interval of the whole takes the number
    of independent trials that would scatter as much (Korn and Graubard's effective sample size).
    """
    mean, error = _mean_and_error(held.mean(axis=1))
    effective = min(mean * (1 - mean) / error**2, held.size) if error else len(held)
    each = held.mean(axis=0)
    return {
        "mean": mean,
        "error": error,
        "interval": _binomial_interval(mean, effective),
        "by_coordinate": each,
        "interval_by_coordinate": _binomial_interval(each, len(held)),
    }


def _binomial_interval(share: Any, trials: float) -> FloatArray:
    """The exact (Clopper–Pearson) 95% interval of a chance, as two rows."""
    hits, misses = share * trials, (1 - share) * trials
    low = np.where(hits > 0, stats.beta.ppf(0.025, hits, misses + 1), 0)
    high = np.where(misses > 0, stats.beta.ppf(0.975, hits + 1, misses), 1)
    return np.array([low, high])


def _mean_and_error(by_trial: FloatArray) -> tuple[Any, Any]:
    """The coordinates of one state are correlated, so the error is taken across states."""
    return by_trial.mean(axis=0), by_trial.std(axis=0, ddof=1) / np.sqrt(len(by_trial))


def _rms_distance(estimates: FloatArray, truths: FloatArray) -> float:
    """Root mean square of the Hilbert–Schmidt distance √Tr(Δρ²)."""
    return float(np.sqrt(((estimates - truths) ** 2).sum(axis=1).mean() / 2))

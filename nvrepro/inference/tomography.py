"""State tomography of the spin-1 ground state from counts with one shared pair of references.

Gate U_n is applied before readout, so its signal has p_n = ⟨0|U_n ρ U_n†|0⟩. The basis is
|+1⟩, |0⟩, |−1⟩. Every p_n is affine in the state's eight coordinates, which `qutrit_states`
defines. The prior, in `spectrum_prior`, favours no direction and gives much of its weight to nearly
pure states. Every sample is a physical state. The references α and β are sampled along with the
state, because their errors are common to all the signals.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import ComplexArray, FloatArray
from nvrepro.compiling import compiled
from nvrepro.errors import Caveat, InputError
from nvrepro.inference import spectrum_prior
from nvrepro.inference.posterior import Posterior
from nvrepro.inference.qutrit_states import (
    COORDINATES,
    LIMITS,
    coordinates,
    density_matrix,
    invariants,
    random_states,
    squared,
)
from nvrepro.inference.tempering import sample_posterior
from nvrepro.readout import argument_checks as checks

_PLUS, _ZERO, _MINUS = range(3)
# The smallest eigenvalue may be zero unless its mean lies more than so many sds above zero.
_FEWEST_SDS_FROM_EDGE = 2
# An interval is extended to its coordinate's limit if the gap is below this share of its width.
_MOST_EXTENSION = 0.25


@dataclass(frozen=True, repr=False)
class _StatePosterior(Posterior):
    def interval(self, level: ArrayLike = 0.95) -> FloatArray:
        """Equal-tailed intervals, taken to the end of a coordinate's range where they come close.

        States such as |0⟩ have coordinates at the very end, beyond every sample and every quantile.
        """
        intervals = super().interval(level)
        ends = np.moveaxis(intervals[..., :COORDINATES], 0, -2)
        width = np.diff(ends, axis=-2)
        np.copyto(ends, LIMITS, where=np.abs(LIMITS - ends) < _MOST_EXTENSION * width)
        return intervals


@dataclass(frozen=True)
class Tomography:
    """What `fit_state` returns: the posterior of the density matrix ρ, in the basis +1, 0, −1.

    Attributes
    ----------
    posterior
        The draws of ρ's eight coordinates along the Gell-Mann matrices, and then of the expected
        bright and dark counts. It has `names`, `samples`, `mean`, `sd` and `interval(level)`. The
        intervals are equal-tailed, with one exception. States such as |0⟩ have coordinates at the
        very limit of their range, so an interval that ends within a quarter of its own width of
        that limit is extended to it.

    Notes
    -----
    A quantity at the end of its range needs a one-sided bound. Every sampled state has a purity Tr
    ρ² below 1, so two quantiles never hold the purity of a pure state, or its fidelity with itself.
    Quote ``np.quantile(values, 0.05)`` as a lower bound.

    Where the counts can only just tell a state from a pure one, the prior pulls its purity up, and
    the purity's interval holds the truth less often than it should.

    Examples
    --------
    >>> import numpy as np
    >>> from nvrepro.inference.tomography import fit_state
    >>> signals = [30_000, 20_000, 20_000, *[25_000] * 4, 20_000, 20_000]  # of the state |0⟩
    >>> found = fit_state(30_000, 20_000, signals, rng=np.random.default_rng(0), particles=200)
    >>> fidelity = found.states[:, 1, 1].real
    >>> bool(np.quantile(fidelity, 0.05) > 0.9)
    True
    """

    posterior: Posterior

    @property
    def states(self) -> ComplexArray:
        """The draws of ρ, of shape (draws, 3, 3). Any function of ρ gets its interval from them."""
        return density_matrix(self.posterior.samples[:, :COORDINATES])

    @property
    def mean(self) -> ComplexArray:
        """The posterior mean of ρ, a 3×3 matrix."""
        return density_matrix(self.posterior.mean[:COORDINATES])

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """The sampler's caveats, and `near_edge` if an eigenvalue of ρ may well be zero.

        Expect `near_edge` for a pure state, and for a mixed one until the counts resolve its
        smallest eigenvalue.
        """
        least = np.linalg.eigvalsh(self.states)[:, 0]
        if least.mean() > _FEWEST_SDS_FROM_EDGE * least.std():
            return self.posterior.caveats
        message = (
            "The smallest eigenvalue of the state may be zero. A quantity that you compute from "
            "the sampled states may then lie at the very end of its range, as a purity or a "
            "fidelity of 1 does, and two quantiles always stop short of that. Quote a one-sided "
            "bound for it, such as the 5% quantile of the fidelity."
        )
        return (*self.posterior.caveats, Caveat("near_edge", message))


def fit_state(
    bright: int,
    dark: int,
    signals: ArrayLike,
    *,
    rng: np.random.Generator,
    gates: ArrayLike | None = None,
    particles: int = 1000,
    moves: int = 10,
) -> Tomography:
    """Infer the spin's 3×3 density matrix ρ from the count that follows each of several gates.

    All the counts must be sums over the same number of shots. The gates are taken to be perfect.

    Parameters
    ----------
    bright, dark
        One count of each reference.
    signals
        One count for each gate, in the order of the gates. Another order gives a wrong state, and
        no warning. The default gates are:

        1. no pulse
        2. π about x on 0 ↔ +1
        3. π about x on 0 ↔ −1
        4. π/2 about x on 0 ↔ +1
        5. π/2 about y on 0 ↔ +1
        6. π/2 about x on 0 ↔ −1
        7. π/2 about y on 0 ↔ −1
        8. gate 3, and then gate 4
        9. gate 3, and then gate 5
    rng
        The source of random numbers.
    gates
        Unitary 3×3 matrices in the basis +1, 0, −1, enough of them to determine ρ. The default is
        `standard_gates()`.
    particles
        The number of draws from the posterior.
    moves
        The Metropolis moves of each draw at each step of the sampler. More mix better, and take
        longer.

    Returns
    -------
    Tomography
        The `mean` of ρ, the sampled `states`, and any `caveats`.

    Notes
    -----
    The prior of ρ is 1/√[det ρ · (1 − Tr ρ²)⁵] times the uniform measure. It favours no basis, and
    gives much of its weight to nearly pure states. The references have Jeffreys priors.

    Examples
    --------
    >>> import numpy as np
    >>> from nvrepro.inference.tomography import fit_state, gate_probabilities, standard_gates
    >>> rng = np.random.default_rng(0)
    >>> p = gate_probabilities(np.diag([0.3, 0.5, 0.2]), standard_gates())
    >>> found = fit_state(3_000_000, 2_000_000, rng.poisson(2e6 + 1e6 * p), rng=rng, particles=200)
    >>> found.mean.diagonal().real.round(1).tolist()
    [0.3, 0.5, 0.2]
    """
    unitaries = standard_gates() if gates is None else _as_gates(gates)
    x, y = checks.whole("bright", bright), checks.whole("dark", dark)
    z = checks.whole("signals", signals)
    if x.ndim or y.ndim or z.shape != (len(unitaries),):
        raise InputError(
            f"Pass one bright count, one dark count and {len(unitaries)} signals, one per gate. "
            f"The shapes given are {x.shape}, {y.shape} and {z.shape}."
        )
    if x <= y:
        raise InputError(f"bright ({x:g}) does not exceed dark ({y:g}). Are they swapped?")
    if (rank := measured_dimensions(unitaries)) <= COORDINATES:
        raise InputError(
            f"The projectors U†|0⟩⟨0|U of these gates span {rank} dimensions, but a qutrit needs "
            "9. Add gates, or use standard_gates()."
        )
    design = coordinates(_projectors(unitaries)) / 2

    def log_likelihood(rows: FloatArray) -> FloatArray:
        return _poisson_sum(design @ _from_root(rows), rows, z)

    prior = _RootsAndReferences(np.array([x, y]) + 0.5)
    posterior = sample_posterior(log_likelihood, prior, rng=rng, particles=particles, moves=moves)
    states = _from_root(posterior.samples).T
    of_states = replace(posterior, samples=np.hstack([states, posterior.samples[:, COORDINATES:]]))
    return Tomography(_StatePosterior(**vars(of_states)))


def standard_gates() -> ComplexArray:
    """Give nine gates of at most two pulses each, which together determine the state.

    In order, they are:

    1. no pulse
    2. π about x on 0 ↔ +1
    3. π about x on 0 ↔ −1
    4. π/2 about x on 0 ↔ +1
    5. π/2 about y on 0 ↔ +1
    6. π/2 about x on 0 ↔ −1
    7. π/2 about y on 0 ↔ −1
    8. gate 3, and then gate 4
    9. gate 3, and then gate 5

    A pulse of angle θ is exp(−iθσ/2), where σ is the Pauli matrix σx or σy of the transition's two
    levels, with |0⟩ as the first of them.

    Returns
    -------
    ndarray
        The unitary matrices in the basis +1, 0, −1, of shape (9, 3, 3).

    Examples
    --------
    >>> from nvrepro.inference.tomography import standard_gates
    >>> abs(standard_gates()[1]).round().tolist()  # gate 2 exchanges +1 and 0
    [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    """
    axes = (0, np.pi / 2)
    half = {level: [_pulse(level, np.pi / 2, axis) for axis in axes] for level in (_PLUS, _MINUS)}
    swap = {level: _pulse(level, np.pi, 0) for level in (_PLUS, _MINUS)}
    across = [pulse @ swap[_MINUS] for pulse in half[_PLUS]]
    return np.array([np.eye(3), *swap.values(), *half[_PLUS], *half[_MINUS], *across])


def gate_probabilities(state: ArrayLike, gates: ArrayLike) -> FloatArray:
    """Give the population of spin 0 after each gate U, which is ⟨0|U ρ U†|0⟩.

    Parameters
    ----------
    state
        The 3×3 density matrix ρ, in the basis +1, 0, −1.
    gates
        Unitary 3×3 matrices in the same basis, such as `standard_gates()`.

    Returns
    -------
    ndarray
        One probability for each gate.

    Examples
    --------
    >>> import numpy as np
    >>> from nvrepro.inference.tomography import gate_probabilities, standard_gates
    >>> gate_probabilities(np.diag([0.3, 0.5, 0.2]), standard_gates()).round(2).tolist()
    [0.5, 0.3, 0.2, 0.4, 0.4, 0.35, 0.35, 0.25, 0.25]
    """
    rho = np.asarray(state, dtype=complex)
    if rho.shape != (3, 3):
        raise InputError(f"state must be a 3×3 density matrix, but its shape is {rho.shape}.")
    return np.einsum("nij,ji->n", _projectors(_as_gates(gates)), rho).real


def measured_dimensions(gates: ArrayLike) -> int:
    """Dimension of the span of the projectors U†|0⟩⟨0|U and the identity: 9 determines ρ."""
    return 1 + int(np.linalg.matrix_rank(coordinates(_projectors(_as_gates(gates))), tol=1e-6))


def _from_root(rows: FloatArray) -> FloatArray:
    """The coordinates of ρ = σ⁴/Tr σ⁴, with a column for each of the `rows`.

    The sampler moves σ, the *root* of ρ, whose eight coordinates begin each row.
    """
    r = np.ascontiguousarray(rows[:, :COORDINATES].T)
    for _ in range(spectrum_prior.SQUARINGS):
        r = squared(r)
    return r


@compiled(error_model="numpy")
def _poisson_sum(excess: FloatArray, rows: FloatArray, signals: FloatArray) -> FloatArray:
    """The log-likelihood of rows that end in α and β. `excess` has p − 1/3, a row for each gate."""
    result = np.zeros(len(rows))
    for gate in range(signals.size):
        for n in range(len(rows)):
            rate = rows[n, -1] + (1 / 3 + excess[gate, n]) * (rows[n, -2] - rows[n, -1])
            result[n] += signals[gate] * math.log(rate) - rate
    return result


@dataclass(frozen=True)
class _RootsAndReferences:
    """The sampler's prior: of the root σ of ρ ∝ σ⁴, and of the two references.

    Each reference is Gamma(shape, 1), which is Jeffreys' prior updated by the reference's own
    count.
    """

    shapes: FloatArray
    names: tuple[str, ...] = (*(f"r{n + 1}" for n in range(COORDINATES)), "bright", "dark")

    def sample(self, rng: np.random.Generator, n: int) -> FloatArray:
        bases = np.linalg.eigh(random_states(rng, n)).eigenvectors
        spectra = spectrum_prior.sample_root_spectra(rng, n)
        roots = (bases * spectra[:, None]) @ bases.conj().transpose(0, 2, 1)
        return np.hstack([coordinates(roots), rng.gamma(self.shapes, size=(n, 2))])

    def log_density(self, x: FloatArray) -> FloatArray:
        return spectrum_prior.root_log_density(invariants(x)) + _log_gammas(x, self.shapes)


@compiled(error_model="numpy")
def _log_gammas(rows: FloatArray, shapes: FloatArray) -> FloatArray:
    """The log density of the last two columns under Gamma(shape, 1), up to a constant."""
    result = np.empty(len(rows))
    for n in range(len(rows)):
        alpha, beta = rows[n, -2], rows[n, -1]
        logs = (shapes[0] - 1) * math.log(alpha) + (shapes[1] - 1) * math.log(beta)
        result[n] = logs - alpha - beta if alpha > 0 and beta > 0 else -np.inf
    return result


def _pulse(level: int, angle: float, axis: float) -> ComplexArray:
    """Rotation by `angle` between |0⟩ and `level`, about an axis at that azimuth."""
    gate = np.eye(3, dtype=complex)
    gate[_ZERO, _ZERO] = gate[level, level] = np.cos(angle / 2)
    gate[_ZERO, level] = -1j * np.exp(-1j * axis) * np.sin(angle / 2)
    gate[level, _ZERO] = -1j * np.exp(1j * axis) * np.sin(angle / 2)
    return gate


def _projectors(gates: ComplexArray) -> ComplexArray:
    return np.einsum("ni,nj->nij", gates[:, _ZERO].conj(), gates[:, _ZERO])


def _as_gates(gates: ArrayLike) -> ComplexArray:
    unitaries = np.asarray(gates, dtype=complex)
    if unitaries.ndim != 3 or unitaries.shape[1:] != (3, 3) or not unitaries.size:
        raise InputError(f"gates must be a list of 3×3 matrices, got shape {unitaries.shape}.")
    products = unitaries @ unitaries.conj().transpose(0, 2, 1)
    is_unitary = np.isclose(products, np.eye(3), atol=1e-6).all(axis=(1, 2))
    if not is_unitary.all():
        n = is_unitary.argmin()
        raise InputError(f"gates[{n}] is not unitary. Give its entries to at least 7 digits.")
    return unitaries

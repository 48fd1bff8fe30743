"""A qutrit's density matrix as eight real coordinates r.

A state is written ρ = I/3 + Σ r_i·λ_i/2, with the eight Gell-Mann matrices λ_i.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from nvrepro.arrays import ComplexArray, FloatArray
from nvrepro.compiling import compiled

COORDINATES = 8


def _gell_mann() -> ComplexArray:
    """The eight matrices in their usual order."""
    matrices = np.zeros((COORDINATES, 3, 3), dtype=complex)
    for n, (i, j) in zip((0, 3, 5), combinations(range(3), 2), strict=True):
        matrices[n, i, j] = matrices[n, j, i] = 1
        matrices[n + 1, i, j], matrices[n + 1, j, i] = -1j, 1j
    matrices[2], matrices[7] = np.diag([1, -1, 0]), np.diag([1, 1, -2]) / np.sqrt(3)
    return matrices


_GELL_MANN = _gell_mann()
#: The least and the greatest value of each coordinate.
LIMITS = np.linalg.eigvalsh(_GELL_MANN)[:, [0, -1]].T
# Entry (i, j, k) is coordinate k of the Hermitian part of λ_i·λ_j/4. Few of them are not zero.
_PRODUCTS = np.einsum("iab,jbc,kca->ijk", *[_GELL_MANN] * 3).real / 4
_NONZERO = np.argwhere(np.abs(_PRODUCTS) > 1e-12)


def random_states(rng: np.random.Generator, n: int, *, rank: int = 3) -> ComplexArray:
    """Ginibre states GG†/Tr GG†. Rank 3 is uniform over all states, and rank 1 over pure ones."""
    ginibre = rng.normal(size=(n, 3, rank)) + 1j * rng.normal(size=(n, 3, rank))
    states = ginibre @ ginibre.conj().transpose(0, 2, 1)
    return states / np.trace(states, axis1=1, axis2=2)[:, None, None]


def coordinates(states: ComplexArray) -> FloatArray:
    """r_i = Tr(ρ·λ_i), along the last axis."""
    return np.einsum("...ij,nji->...n", states, _GELL_MANN).real


def density_matrix(r: FloatArray) -> ComplexArray:
    """I/3 + Σ r_i·λ_i/2."""
    return np.eye(3) / 3 + np.einsum("...n,nij->...ij", r, _GELL_MANN) / 2


def is_positive(r: FloatArray) -> NDArray[np.bool_]:
    """Whether each row is a state of full rank."""
    return np.all(invariants(np.ascontiguousarray(r, dtype=np.float64)) > 0, axis=1)


@compiled()
def invariants(rows: FloatArray) -> FloatArray:
    """(1 − Tr ρ²)/2 and det ρ. Both are positive if and only if all the eigenvalues are."""
    result = np.empty((len(rows), 2))
    for n in range(len(rows)):
        r1, r2, r3, r4, r5, r6, r7, r8 = rows[n, :COORDINATES]
        level = r8 / 3**0.5
        a, b, c = 2 / 3 + level + r3, 2 / 3 + level - r3, 2 / 3 - 2 * level
        ab, ac, bc = r1 * r1 + r2 * r2, r4 * r4 + r5 * r5, r6 * r6 + r7 * r7
        loop = r4 * (r1 * r6 - r2 * r7) + r5 * (r1 * r7 + r2 * r6)
        result[n, 0] = 1 / 3 - (ab + ac + bc + r3 * r3 + r8 * r8) / 4
        result[n, 1] = (c * (a * b - ab) - b * ac - a * bc + 2 * loop) / 8
    return result


@compiled(error_model="numpy")
def squared(r: FloatArray) -> FloatArray:
    """The coordinates of σ²/Tr σ² from those of σ, with a column for each state."""
    states = r.shape[1]
    square, purity = np.zeros(r.shape), np.full(states, 1 / 3)
    for term in range(len(_NONZERO)):
        i, j, k = _NONZERO[term]
        factor = _PRODUCTS[i, j, k]
        for n in range(states):
            square[k, n] += factor * r[i, n] * r[j, n]
    for k in range(COORDINATES):
        for n in range(states):
            purity[n] += r[k, n] * r[k, n] / 2
    for k in range(COORDINATES):
        for n in range(states):
            square[k, n] = (2 / 3 * r[k, n] + square[k, n]) / purity[n]
    return square

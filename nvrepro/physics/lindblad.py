"""The seven-level master equation of the optical cycle (Section II of the paper).

The basis is g+1, g0, g−1, e+1, e0, e−1, s. The five-level model of `optics` is exact for the
populations; this one also follows the coherences, and serves to check it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from nvrepro.arrays import ComplexArray, FloatArray
from nvrepro.errors import InputError
from nvrepro.physics.optics import OpticalModel
from nvrepro.physics.parameter_ranges import require_non_negative

SIZE = 7
G_PLUS, G_ZERO, G_MINUS, E_PLUS, E_ZERO, E_MINUS, SINGLET = range(SIZE)

#: The basis states behind each of the five populations g0, g1, e0, e1, s.
MANIFOLDS = ((G_ZERO,), (G_PLUS, G_MINUS), (E_ZERO,), (E_PLUS, E_MINUS), (SINGLET,))


@dataclass(frozen=True, kw_only=True)
class Splittings:
    """Zero-field splittings of the ground and excited triplets, and the Zeeman shift, in MHz."""

    ground: float
    excited: float
    zeeman: float


def channels(rates: Any) -> list[tuple[Any, list[tuple[int, int]]]]:
    """L₁ to L₁₁, each as its squared coefficient and the (to, from) pairs of its terms.

    `rates` has the attributes of an `OpticalModel`. They may be symbols, so the derivation of the
    rate equation starts from the very operators that are integrated here.
    """
    down = [(G_PLUS, E_PLUS), (G_ZERO, E_ZERO), (G_MINUS, E_MINUS)]
    shelving, flip = rates.leak * rates.gamma_es, rates.leak * rates.gamma_01 / 2
    return [
        (rates.gamma_eg, down),
        (rates.k * rates.gamma_eg, [(upper, lower) for lower, upper in down]),
        (shelving, [(SINGLET, E_PLUS)]),
        (shelving, [(SINGLET, E_MINUS)]),
        (rates.gamma_sg / 3, [(G_PLUS, SINGLET)]),
        (rates.gamma_sg / 3, [(G_ZERO, SINGLET)]),
        (rates.gamma_sg / 3, [(G_MINUS, SINGLET)]),
        (rates.gamma_01 / 4, [(G_PLUS, E_ZERO)]),
        (rates.gamma_01 / 4, [(G_MINUS, E_ZERO)]),
        (flip, [(G_ZERO, E_PLUS)]),
        (flip, [(G_ZERO, E_MINUS)]),
    ]


def jump_operators(model: OpticalModel) -> FloatArray:
    """The eleven operators, of shape (11, 7, 7), in 1/√µs."""
    terms = channels(model)
    operators = np.zeros((len(terms), SIZE, SIZE))
    for operator, (rate, pairs) in zip(operators, terms, strict=True):
        for target, source in pairs:
            operator[target, source] = np.sqrt(rate)
    return operators


def hamiltonian(splittings: Splittings) -> FloatArray:
    """2π(Δ·Sz² + ω_e·Sz) on each triplet, in rad/µs."""
    spin = np.array([1.0, 0.0, -1.0])
    ground = splittings.ground * spin**2 + splittings.zeeman * spin
    excited = splittings.excited * spin**2 + splittings.zeeman * spin
    return 2 * np.pi * np.diag([*ground, *excited, 0.0])


def liouvillian(model: OpticalModel, splittings: Splittings) -> ComplexArray:
    """The 49×49 generator, acting on the density matrix flattened row by row."""
    jumps, one = jump_operators(model), np.eye(SIZE)
    drift = -1j * hamiltonian(splittings) - sum(jump.T @ jump for jump in jumps) / 2
    landing = sum(np.kron(jump, jump) for jump in jumps)
    return np.asarray(np.kron(drift, one) + np.kron(one, drift.conj()) + landing, dtype=complex)


def evolve(
    model: OpticalModel, splittings: Splittings, density: ArrayLike, times: ArrayLike
) -> ComplexArray:
    """The density matrix under constant light, on two new last axes."""
    rho, t = np.asarray(density, dtype=complex), np.asarray(times, dtype=float)
    require_non_negative(times=t)
    if rho.shape != (SIZE, SIZE):
        raise InputError(f"density must be a 7×7 matrix, but its shape is {rho.shape}.")
    flat = expm(t[..., None, None] * liouvillian(model, splittings)) @ rho.ravel()
    return flat.reshape(*t.shape, SIZE, SIZE)


def manifold_populations(density: ArrayLike) -> FloatArray:
    """The five populations of the rate equation, from density matrices."""
    diagonal = np.diagonal(np.asarray(density), axis1=-2, axis2=-1).real
    return np.stack([diagonal[..., list(states)].sum(axis=-1) for states in MANIFOLDS], axis=-1)

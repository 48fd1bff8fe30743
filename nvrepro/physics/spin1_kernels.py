"""Compiled time evolution of the spin-1 model, eight particles at once.

Times arrive sorted and cut into runs of equal gaps, so that one propagator serves a whole run.

Rabi. With ρ = X + iY, the state is eight real numbers: u = ρ₊₊ − ρ₀₀, v = ρ₋₋ − ρ₀₀, and X and Y
at (+,0), (0,−) and (+,−). The trace is fixed, so ρ₀₀ = (1 − u − v)/3. The generator is sparse,
which makes a Taylor series cheap; long steps are reached by squaring.

Ramsey. H is real, so the pulse U is symmetric and ⟨0|U|j⟩⟨j|U|0⟩ = ψⱼ², with ψ = U|0⟩. The wait is
diagonal, so the signal is Σ|ψⱼ|⁴ plus one damped phasor for each pair of levels.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.physics.spin1_lanes import LANES, fill, load, store

Lanes = Any
Group = tuple[Any, ...]

_TWO_PI = 2 * math.pi
#: Truncation error allowed in one run of steps.
_TOLERANCE = 1e-11

_inline = njit(forceinline=True, error_model="numpy")
_compiled = njit(cache=True, error_model="numpy")


@_compiled
def even_runs(times: FloatArray) -> tuple[FloatArray, IntArray]:
    """The gap and the length of each run of equally spaced times, counted from time zero."""
    gaps, lengths = np.empty(times.size), np.empty(times.size, np.int64)
    runs, first, origin = 0, 0, 0.0
    while first < times.size:
        gap, count = times[first] - origin, 1
        while first + count < times.size:
            time = times[first + count]
            if abs(time - origin - (count + 1) * gap) > 1e-13 * time:
                break
            count += 1
            gap = (time - origin) / count
        gaps[runs], lengths[runs] = gap, count
        runs, first, origin = runs + 1, first + count, times[first + count - 1]
    return gaps[:runs], lengths[:runs]


@njit(error_model="numpy")
def _series(angle: float, count: int) -> tuple[int, int]:
    """Halvings that bring `angle` to 1 at most, and the Taylor terms that `count` steps need."""
    halvings, allowed = 0, _TOLERANCE / count
    while angle > 1.0:
        halvings, angle, allowed = halvings + 1, angle / 2, allowed / 2
    terms, remainder = 0, angle
    while remainder > allowed:
        terms += 1
        remainder *= angle / (terms + 1)
    return halvings, terms


@njit(error_model="numpy")
def _gather(parameters: FloatArray, first: int, block: FloatArray) -> FloatArray:
    """Copy eight particles into `block` as angular rates, and bound each m's generator."""
    bounds = np.zeros(3)
    for lane in range(LANES):
        for k in range(5):
            block[k, lane] = _TWO_PI * parameters[min(first + lane, len(parameters) - 1), k]
        for m in range(3):
            field = block[0, lane] + (m - 1) * block[3, lane]
            spread = abs(block[1, lane]) + 2 * math.sqrt(field**2 + block[2, lane] ** 2)
            bounds[m] = max(bounds[m], spread + 2 * block[4, lane])
    return bounds


@njit(error_model="numpy")
def _scatter(total: FloatArray, first: int, columns: IntArray, out: FloatArray) -> None:
    """Move the sum over m into the rows of `out`, as a mean, and clear it."""
    for lane in range(min(LANES, len(out) - first)):
        row = out[first + lane]
        for k in range(columns.size):
            row[np.uintp(columns[k])] = total[k, lane] * (1 / 3)
    for k in range(columns.size):
        store(total, k, fill(0.0))


@_inline
def _rates(block: FloatArray, m: int) -> Group:
    """Energies of |+1⟩ and |−1⟩, their coupling to |0⟩, and the decay rate of that coherence."""
    field = load(block, 0) + (m - 1.0) * load(block, 3)
    delta = load(block, 1)
    return delta + field, delta - field, math.sqrt(0.5) * load(block, 2), 0.5 * load(block, 4)


@_inline
def _add(a: Lanes, x: Group, y: Group) -> Group:
    """a·x + y."""
    return (
        a * x[0] + y[0], a * x[1] + y[1], a * x[2] + y[2], a * x[3] + y[3],
        a * x[4] + y[4], a * x[5] + y[5], a * x[6] + y[6], a * x[7] + y[7],
    )  # fmt: skip


@_inline
def _generator(rates: Group, state: Group) -> Group:
    upper, lower, c, decay = rates
    u, v, x1, x2, x3, y1, y2, y3 = state
    return (
        (2.0 * c) * y2 - (4.0 * c) * y1,
        (4.0 * c) * y2 - (2.0 * c) * y1,
        upper * y1 - c * y3 - decay * x1,
        c * y3 - lower * y2 - decay * x2,
        (upper - lower) * y3 + c * (y2 - y1) - (4.0 * decay) * x3,
        c * (u + x3) - upper * x1 - decay * y1,
        lower * x2 - c * (v + x3) - decay * y2,
        c * (x1 - x2) - (upper - lower) * x3 - (4.0 * decay) * y3,
    )


@_inline
def _advance(rates: Group, state: Group, step: float, terms: int) -> Group:
    """exp(G·step)·state by Horner's rule."""
    result = state
    for k in range(terms, 0, -1):
        result = _add(fill(step / k), _generator(rates, result), state)
    return result


@_inline
def _column(matrix: FloatArray, j: int) -> Group:
    k = 8 * j
    return (
        load(matrix, k), load(matrix, k + 1), load(matrix, k + 2), load(matrix, k + 3),
        load(matrix, k + 4), load(matrix, k + 5), load(matrix, k + 6), load(matrix, k + 7),
    )  # fmt: skip


@_inline
def _set_column(matrix: FloatArray, j: int, column: Group) -> None:
    for i in range(8):
        store(matrix, 8 * j + i, column[i])


@_inline
def _apply(matrix: FloatArray, state: Group) -> Group:
    o = fill(0.0)
    result: Group = (o, o, o, o, o, o, o, o)
    for j in range(8):
        result = _add(state[j], _column(matrix, j), result)
    return result


@_compiled
def rabi(
    parameters: FloatArray, gaps: FloatArray, lengths: IntArray, columns: IntArray, out: FloatArray
) -> None:
    """Write the survival probability at the k-th sorted time into out[:, columns[k]]."""
    block, total = np.empty((5, LANES)), np.zeros((columns.size, LANES))
    propagator, spare = np.empty((64, LANES)), np.empty((64, LANES))
    identity = np.zeros((64, LANES))
    for j in range(8):
        store(identity, 9 * j, fill(1.0))
    for first in range(0, len(parameters), LANES):
        bounds = _gather(parameters, first, block)
        for m in range(3):
            rates, o, k = _rates(block, m), fill(0.0), 0
            state: Group = (fill(-1.0), fill(-1.0), o, o, o, o, o, o)
            for run in range(gaps.size):
                halvings, terms = _series(bounds[m] * gaps[run], lengths[run])
                step = gaps[run] * 0.5**halvings
                # A propagator costs eight series, so it pays only for more steps than that.
                direct = lengths[run] * 2.0**halvings <= 8
                if not direct:
                    for j in range(8):
                        column = _advance(rates, _column(identity, j), step, terms)
                        _set_column(propagator, j, column)
                    for _ in range(halvings):
                        for j in range(8):
                            _set_column(spare, j, _apply(propagator, _column(propagator, j)))
                        propagator, spare = spare, propagator
                for _ in range(lengths[run]):
                    if direct:
                        for _ in range(1 << halvings):
                            state = _advance(rates, state, step, terms)
                    else:
                        state = _apply(propagator, state)
                    store(total, k, load(total, k) + (1.0 - state[0] - state[1]) * (1 / 3))
                    k += 1
        _scatter(total, first, columns, out)


@_inline
def _times(a: Group, b: Group) -> Group:
    """Product of two complex numbers, each a pair."""
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@_inline
def _phasor(frequency: Lanes, decay: Lanes, step: float, halvings: int, terms: int) -> Group:
    """exp(−(decay + i·frequency)·step·2^halvings)."""
    result: Group = (fill(1.0), fill(0.0))
    for k in range(terms, 0, -1):
        real, imaginary = _times(((-step / k) * decay, (-step / k) * frequency), result)
        result = (real + 1.0, imaginary)
    for _ in range(halvings):
        result = _times(result, result)
    return result


@_inline
def _pulsed(rates: Group, bound: float, pulse: float) -> Group:
    """ψ² for the levels +1, 0 and −1, where ψ = exp(−iH·pulse)|0⟩."""
    upper, lower, c, _ = rates
    halvings, terms = _series(bound * pulse, 1)
    o = fill(0.0)
    plus, zero, minus = (o, o), (fill(1.0), o), (o, o)
    for _ in range(1 << halvings):
        p, z, m = plus, zero, minus
        for k in range(terms, 0, -1):
            h = pulse * 0.5**halvings / k
            p, z, m = (
                (plus[0] + h * (upper * p[1] + c * z[1]), plus[1] - h * (upper * p[0] + c * z[0])),
                (zero[0] + h * c * (p[1] + m[1]), zero[1] - h * c * (p[0] + m[0])),
                (
                    minus[0] + h * (lower * m[1] + c * z[1]),
                    minus[1] - h * (lower * m[0] + c * z[0]),
                ),
            )
        plus, zero, minus = p, z, m
    return _times(plus, plus), _times(zero, zero), _times(minus, minus)


@_inline
def _overlap(a: Group, b: Group) -> Group:
    """2·a·b*."""
    return _times((2.0 * a[0], 2.0 * a[1]), (b[0], -1.0 * b[1]))


@_compiled
def ramsey(
    parameters: FloatArray,
    pulse: float,
    gaps: FloatArray,
    lengths: IntArray,
    columns: IntArray,
    out: FloatArray,
) -> None:
    """Write the survival probability after the k-th sorted wait into out[:, columns[k]]."""
    block, total = np.empty((5, LANES)), np.zeros((columns.size, LANES))
    for first in range(0, len(parameters), LANES):
        bounds = _gather(parameters, first, block)
        for m in range(3):
            rates, k = _rates(block, m), 0
            upper, lower, _, decay = rates
            plus, zero, minus = _pulsed(rates, bounds[m], pulse)
            level = _overlap(plus, plus)[0] + _overlap(zero, zero)[0] + _overlap(minus, minus)[0]
            a, b, c = _overlap(plus, zero), _overlap(minus, zero), _overlap(plus, minus)
            for run in range(gaps.size):
                halvings, terms = _series(bounds[m] * gaps[run], lengths[run])
                step = gaps[run] * 0.5**halvings
                turn_a = _phasor(upper, decay, step, halvings, terms)
                turn_b = _phasor(lower, decay, step, halvings, terms)
                turn_c = _phasor(upper - lower, 4.0 * decay, step, halvings, terms)
                for _ in range(lengths[run]):
                    a, b, c = _times(a, turn_a), _times(b, turn_b), _times(c, turn_c)
                    store(total, k, load(total, k) + 0.5 * level + a[0] + b[0] + c[0])
                    k += 1
        _scatter(total, first, columns, out)

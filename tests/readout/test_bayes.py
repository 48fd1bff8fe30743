"""The Bayes estimate against routes that share neither its likelihood nor its quadrature."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import legendre
from scipy.optimize import brentq

from nvrepro.errors import InputError
from nvrepro.readout.bayes import JEFFREYS, bayes_estimate, log_likelihood
from nvrepro.readout.gamma import Gamma

pytestmark = pytest.mark.filterwarnings("error")
G = 10**9
COUNT = st.one_of(st.integers(0, 20), st.floats(0, 9).map(lambda e: int(10**e)))


def convolution(p, a, r, b, s, z, terms=None):
    """z is the sum of two negative binomials: add up the ways to share it, k from the dark one."""
    u, v = p[:, None] / r, (1 - p[:, None]) / s
    k = np.arange(z + 1 if terms is None else terms, dtype=np.longdouble)
    j = k[:-1]
    ways = np.append(0, np.cumsum(np.log((b + j) * (z - j) / ((j + 1) * (a + z - j - 1)))))
    logs = ways + k * np.log(v / (1 + v)) + (z - k) * np.log(u / (1 + u))
    top = logs.max(axis=1, keepdims=True)
    total = np.exp((logs - top).astype(float)).sum(axis=1, keepdims=True)
    return (top + np.log(total) - a * np.log1p(u) - b * np.log1p(v))[:, 0]


def saddle_point(p, a, r, b, s, z):
    """Invert the generating function by steepest descent: relative error about 1/counts."""
    u, v = p / r, (1 - p) / s
    low, high = np.zeros_like(p), 1 + 1 / np.maximum(u, v)
    for _ in range(80):
        t = (low + high) / 2
        first, second = u * t / (1 + u * (1 - t)), v * t / (1 + v * (1 - t))
        below = a * first + b * second < z
        low, high = np.where(below, t, low), np.where(below, high, t)
    variance = a * first * (1 + first) + b * second * (1 + second)
    exponent = -a * np.log1p(u * (1 - t)) - b * np.log1p(v * (1 - t)) - z * np.log(t)
    return exponent - np.log(variance) / 2


def summary(route, x, y, z, bright=JEFFREYS, dark=JEFFREYS, **options):
    """Gauss–Legendre in extended precision, on a mesh graded towards 0, 1 and the ratio."""
    a, r, b, s = np.longdouble([bright.shape + x, bright.rate + 1, dark.shape + y, dark.rate + 1])
    centres = [0, 1] + ([(z - b / s) / (a / r - b / s)] if a / r != b / s else [])
    steps = 2.0 ** -np.arange(np.log2(float(a + b + z + 1)) + 6)
    edges = np.unique(np.clip(np.add.outer(np.longdouble(centres), [*steps, *-steps]), 0, 1))
    nodes, weights = legendre.leggauss(16)
    half = np.diff(edges)[:, None] / 2
    p = edges[:-1, None] + half * (1 + nodes)
    logs = route(p.ravel(), a, r, b, s, z, **options).reshape(p.shape)
    density = (np.exp(logs - logs.max()) * half).astype(float)
    density /= (density @ weights).sum()
    mean = (density * p @ weights).sum()
    before = np.append(0, np.cumsum(density @ weights))

    def quantile(mass):
        i = np.searchsorted(before, mass) - 1
        area = legendre.Legendre(legendre.legfit(nodes, density[i], 15)).integ(lbnd=-1)
        return edges[i] + half[i, 0] * (1 + brentq(lambda t: before[i] + area(t) - mass, -1, 1))

    sd = np.sqrt((density * (p - mean) ** 2 @ weights).sum())
    return np.array([mean, sd, quantile(0.025), quantile(0.975)], dtype=float)


def assert_agrees(expected, x, y, z, bright=JEFFREYS, dark=JEFFREYS):
    """To 10⁻⁶, and to a ten-thousandth of the posterior's width where that is stricter."""
    ours = bayes_estimate(x, y, z, bright_prior=bright, dark_prior=dark)
    tolerance = min(1e-6, 1e-4 * expected[1])
    assert [ours.mean, ours.sd, ours.lower, ours.upper] == pytest.approx(expected, abs=tolerance)


FEW = [(0, 0, 0), (1, 0, 0), (0, 0, 1), (3, 1, 2), (12, 7, 0), (300, 200, 260), (1000, 0, 400)]
SWAPPED = [(5, 5, 5), (0, 9, 3), (200, 200, 190), (150, 400, 300), (G, G, 0), (G, G + 1, 0)]
FAR = [(100, 50, 2000), (0, 0, 2000), (1, 0, 2000), (9, 10, 900), (G, G // 2, 3), (G, 0, 5)]


@pytest.mark.parametrize("triple", FEW + SWAPPED + FAR + [(0, G, 0), (G, G - 2, 40)])
def test_against_the_exact_convolution(triple):
    assert_agrees(summary(convolution, *triple), *triple)


@pytest.mark.parametrize("triple", [(G, 0, G // 3), (G, 2, G), (G // 2, 1, G), (10**5, 0, 99_900)])
def test_large_counts_over_an_empty_dark_reference(triple):
    assert_agrees(summary(convolution, *triple, terms=300), *triple)


@pytest.mark.parametrize(
    "triple",
    [
        (G, G // 2, 3 * G // 4),
        (G, G // 2, G + 20_000),
        (G // 2, G, G // 2),
        (G, G, G),
        (G + 50_000, G, G + 70_000),
        (G, G + 9_000, G - 300_000),
        (10**7, 10**7 + 1, G),
        (2 * 10**7, 10**7, G),
        (G, G - 1, 10**7),
    ],
)
def test_large_counts_against_the_saddle_point(triple):
    assert_agrees(summary(saddle_point, *triple), *triple)


@pytest.mark.parametrize("sd", [(1e-3, 1e-3), (20, 10), (200, 100), (1e4, 1e4), (0.1, 500)])
@pytest.mark.parametrize("triple", [(0, 0, 0), (121, 0, 60), (20, 32, 400)])
def test_priors_from_sharp_to_vague(triple, sd):
    priors = Gamma.from_moments(100, sd[0]), Gamma.from_moments(25, sd[1])
    assert_agrees(summary(convolution, *triple, *priors), *triple, *priors)


def test_a_huge_signal_over_empty_references_splits_between_the_ends():
    assert_agrees([0.5, 0.5, 0, 1], 0, 0, G)


def test_reference_means(theory_reference):
    rows = theory_reference["computed"]["bayes_posterior_mean"]["rows"]
    c = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    bright, dark = (Gamma.from_moments(c[f"mu_{k}"], c[f"sd_{k}"]) for k in "ab")
    ours = bayes_estimate(c["x"], c["y"], c["z"], bright_prior=bright, dark_prior=dark)
    assert ours.mean == pytest.approx(c["posterior_mean"], abs=1e-8)


def test_log_likelihood_is_the_convolution_up_to_a_constant():
    p = np.linspace(0.01, 0.99, 9)
    offset = log_likelihood(p, 30, 4, 20) - convolution(p, 30.5, 1, 4.5, 1, 20)
    assert np.ptp(offset) < 1e-8


@given(COUNT, COUNT, COUNT)
def test_swapping_the_references_mirrors_the_posterior(x, y, z):
    both = bayes_estimate([x, y], [y, x], z)
    assert 0 <= both.lower[0] < both.upper[0] <= 1
    assert both.mean.sum() == pytest.approx(1, abs=1e-6)
    assert both.lower + both.upper[::-1] == pytest.approx(1, abs=1e-6)
    assert both.sd[0] == pytest.approx(both.sd[1], abs=1e-6)


@pytest.mark.parametrize("scale", [3, 1e3, 1e7])
def test_intervals_cover_truths_drawn_from_the_prior(scale):
    rng, n = np.random.default_rng(1), 3000
    bright, dark = Gamma(9, 9 / scale), Gamma(4, 8 / scale)
    alpha, beta = (rng.gamma(prior.shape, 1 / prior.rate, n) for prior in (bright, dark))
    p = rng.random(n)
    counts = rng.poisson([alpha, beta, p * alpha + (1 - p) * beta])
    ours = bayes_estimate(*counts, bright_prior=bright, dark_prior=dark, level=0.8)
    covered = np.mean((ours.lower < p) & (p < ours.upper))
    assert covered == pytest.approx(0.8, abs=4 * (0.16 / n) ** 0.5)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint32, np.uint64])
def test_unsigned_counts(dtype):
    triple = np.array([200, 250, 30], dtype=dtype)
    assert_agrees(summary(convolution, 200, 250, 30), *triple)


def test_shapes_follow_the_arguments():
    table = bayes_estimate([[90], [80]], 20, [50, 30, 50])
    assert table.mean.shape == (2, 3)
    assert table.upper[1, 2] == pytest.approx(bayes_estimate(80, 20, 50).upper)
    assert bayes_estimate([], [], []).mean.shape == (0,)


def test_memory_grows_by_little_more_than_the_rows_themselves():
    def peak(rows):
        counts = np.random.default_rng(2).poisson([1e4, 7e3, 8e3], (rows, 3)).T
        tracemalloc.start()
        bayes_estimate(*counts)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(6000) - peak(1000) < 5000 * 500


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"signal": 0.93}, "signal is 0.93, but must be a whole number"),
        ({"bright": 1e20}, "use the ratio estimate"),
        ({"dark_prior": (3, 1)}, "must be a Gamma"),
        ({"dark_prior": Gamma.from_moments(10, 1e-9)}, "shape of dark_prior"),
        ({"dark_prior": Gamma([1, 2, 3], 1), "dark": [1, 2]}, "shapes do not match"),
        ({"level": 95}, "level is 95"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InputError, match=message):
        bayes_estimate(**{"bright": 9, "dark": 3, "signal": 5} | options)

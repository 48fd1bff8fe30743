"""The echo's curve, against the exact product over the spins of a random ¹³C bath."""

import numpy as np
from scipy import stats

from nvrepro import Counts, fit
from tests.significance import FALSE_ALARM, assert_usually

TIMES = np.linspace(0, 400, 201)


def bath_echo(revival_time, rng):
    """For 200 spins that lie at random in space, with dipolar couplings that fall as 1/r³."""
    larmor = 1 / revival_time
    coupling = 8 * larmor / np.cumsum(rng.exponential(size=200)).clip(0.5)
    cosine = rng.uniform(-1, 1, coupling.size)
    along, across = coupling * (3 * cosine**2 - 1), 3 * coupling * cosine * np.sqrt(1 - cosine**2)
    shifted = np.hypot(larmor + along, across)[:, None]
    depth = 2 * (across[:, None] / shifted) ** 2
    turns = np.sin(np.pi * larmor * TIMES) * np.sin(np.pi * shifted * TIMES)
    return np.prod(1 - depth * turns**2, axis=0)


def test_a_real_bath_leaves_the_decay_time_unbiased():
    rng, errors = np.random.default_rng(0), []
    for _ in range(15):
        decay_time, revival_time = rng.uniform(150, 300), rng.uniform(40, 80)
        p = 0.5 + 0.5 * bath_echo(revival_time, rng) * np.exp(-((TIMES / decay_time) ** 2))
        signal, bright, dark = rng.poisson(14_000 + 6_000 * np.array([p, p * 0 + 1, p * 0]))
        found = fit("echo", Counts(time_us=TIMES, signal=signal, bright=bright, dark=dark))
        summary = found.parameters["decay_time"]
        errors.append((summary.mean - decay_time) / summary.sd)
        assert abs(found.parameters["revival_time"].mean / revival_time - 1) < 0.02
    # Revivals that all have one shape would give about −1.5.
    assert abs(np.median(errors)) < 1.2


def gaussian_revivals(t, rng):
    """Those of a bath that is out of step from the start, every 50 µs."""
    p = np.exp(-((t / 300) ** 2) - (np.sin(np.pi * t / 50) / 0.55) ** 2)
    return Counts(time_us=t, signal=rng.poisson(1e5 * (0.85 + 0.15 * p)))


def test_a_coarse_sweep_allows_a_bath_that_is_out_of_step_at_once():
    t, rng = np.linspace(0, 500, 60), np.random.default_rng(0)
    fits = [fit("echo", gaussian_revivals(t, rng)) for _ in range(5)]
    chi2, freedom = np.sum([[each.chi2, each.degrees_of_freedom] for each in fits], axis=0)
    assert stats.chi2.sf(chi2, freedom) > FALSE_ALARM
    warned = sum(bool(each.warnings) for each in fits)
    assert stats.binomtest(warned, len(fits), 0.05, alternative="greater").pvalue > FALSE_ALARM


def test_a_sweep_of_the_revivals_alone_keeps_their_own_period():
    t = np.add.outer(np.arange(0, 600, 50), np.linspace(-10, 10, 9)).ravel()[4:]

    def checks(index):
        draws = fit("echo", gaussian_revivals(t, np.random.default_rng(index))).samples
        return {"kept": np.mean(np.abs(draws["revival_time"] - 50) < 1) > 0.05}

    # An honest posterior gives the true mode under 5% in at most 5% of the runs.
    assert_usually(checks, sound=0.95, unsound=0.5)

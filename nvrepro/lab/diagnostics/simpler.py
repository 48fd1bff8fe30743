"""`no_signal`, `drift` and `other_model`: does something simpler explain the sweep as well?

The candidates are a flat line, a changing brightness with no signal, and the models listed in
`Model.simpler`.
"""

from collections.abc import Sequence
from math import lgamma

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import Caveat
from nvrepro.inference.parameters import Values, pack
from nvrepro.inference.search import find_peaks
from nvrepro.lab.diagnostics.rivals import Rival
from nvrepro.lab.diagnostics.thresholds import SIGNAL_ODDS, WALK_GAIN
from nvrepro.likelihoods.drift import (
    less_largest_jump,
    log_likelihood_of_a_walk,
    log_odds_of_slope_or_step,
)
from nvrepro.likelihoods.likelihood import Likelihood, SweepLikelihood
from nvrepro.likelihoods.optimum import Optimum, climb_from
from nvrepro.likelihoods.problem import Panel, Problem, observation_for
from nvrepro.likelihoods.sweep import Sweep
from nvrepro.models.parts.default_priors import amplitude_and_baseline


def model_score(optimum: Optimum, log_evidence: float) -> float:
    """The sampler's `log_evidence` plus the two terms that it leaves out.

    One is the log density of the wild points. The other is log n!, since n lines are kept in order.
    """
    problem = optimum.problem
    lines = sum(name.startswith("centre") for name in problem.main if problem.panels[0].lines)
    return log_evidence + optimum.log_wild_density + lgamma(lines + 1)


def no_signal_caveat(optimum: Optimum, score: float) -> Caveat | None:
    """A warning unless the fit, whose `model_score` is `score`, beats a flat line."""
    sweeps = [panel.sweep for panel in optimum.problem.panels]
    floor = score if len(sweeps) == 1 else -np.inf
    if score >= sum(_flat_score(sweep, floor) for sweep in sweeps):
        return None
    return Caveat(
        "no_signal",
        f"{sweeps[0].counts.source}: no signal found. A flat line explains the sweep as well as "
        "the model does, so its numbers mean nothing. Average for longer, or check the sequence "
        "and the columns.",
    )


def drift_caveat(optimum: Optimum, score: float) -> Caveat | None:
    """A warning unless the fit, whose `model_score` is `score`, beats a changing brightness.

    A slope and a step are judged by their evidence. A random walk can follow any slow curve, and
    its evidence would beat a true curve's merely because the curve's priors are wide. So the test
    is instead how much the curve raises the likelihood of a walk. A reference cancels a walk of the
    brightness, so a sweep with a reference skips that test.
    """
    slope_or_step = gain = 0.0
    for sweep_likelihood in optimum.likelihood.per_sweep:
        flat_evidence, about_flat = _flat_fit(sweep_likelihood)
        about_curve = sweep_likelihood.residuals(optimum.values)[0, : about_flat.size]
        slope_or_step += flat_evidence + log_odds_of_slope_or_step(about_flat)
        if sweep_likelihood.panel.sweep.counts.references != "none":
            gain = np.inf
        # A jump has a place and a size, and is penalised as two parameters of the curve would be.
        with_a_jump = log_likelihood_of_a_walk(less_largest_jump(about_flat)) - 2 * WALK_GAIN
        walk = max(log_likelihood_of_a_walk(about_flat), with_a_jump)
        gain += log_likelihood_of_a_walk(about_curve) - walk
    # A parameter with a normal prior is not free to follow a walk, and is not counted.
    searching = sum(parameter.sd is None for parameter in optimum.problem.free)
    if score - optimum.log_wild_density < slope_or_step:
        rival = "A steady drift or a single step"
    elif gain < WALK_GAIN * (searching - 1):
        rival = "A brightness that wanders or jumps"
    else:
        return None
    return Caveat(
        "drift",
        f"{optimum.problem.panels[0].sweep.counts.source}: the sweep may hold no signal. {rival} "
        "explains it about as well as the model does. Sweep further, average for longer, or take "
        "the points in random order.",
    )


def simpler_caveat(rivals: Sequence[Rival], optimum: Optimum) -> Caveat | None:
    """A warning unless the fit beats all the `rivals`, which are simpler models."""
    close = [r for r in rivals if r.log_evidence + SIGNAL_ODDS > optimum.log_evidence]
    if not close:
        return None
    best = max(close, key=lambda rival: rival.log_evidence)
    return Caveat(
        "other_model",
        f"{optimum.problem.panels[0].sweep.counts.source}: with {best.words} a simpler curve fits "
        f"at least as well, and gives {best.numbers}. So the sweep does not show what this model "
        "adds to that.",
    )


def _flat_problem(sweep: Sweep) -> tuple[Problem, FloatArray]:
    """A flat line, and a row of the unit cube from which to climb."""
    observation = observation_for(sweep, free_scale=True)
    parameters = [amplitude_and_baseline(observation, signed=True)[1], *observation.parameters]

    def flat(v: Values, x: FloatArray) -> FloatArray:
        return v["baseline"] + np.zeros(x.size)

    start = {p.name: np.full((1, 1), p.linear_from) for p in parameters}
    return Problem((Panel(observation, flat),), tuple(parameters), ()), pack(parameters, start)


def _flat_score(sweep: Sweep, floor: float) -> float:
    """The log evidence of a flat line, plus the margin by which a model must beat it."""
    optimum = climb_from(*_flat_problem(sweep), floor=floor)
    if optimum is None:
        return -np.inf
    # A flat line that needs a discrepancy to fit has not shown that the data are flat. So the
    # margin is weighted by the probability that the flat line leaves only white noise.
    (sweep_likelihood,) = optimum.likelihood.per_sweep
    white = 1 - sweep_likelihood.noise.probability_of_discrepancy(
        sweep_likelihood.residuals(optimum.values)[0]
    )
    return optimum.log_evidence + white * SIGNAL_ODDS


def _flat_fit(fitted: SweepLikelihood) -> tuple[float, FloatArray]:
    """The log evidence of a flat line in white noise, and its residuals, on the points kept."""
    problem, start = _flat_problem(fitted.panel.sweep)
    likelihood = Likelihood(problem, [fitted.wild], "white")
    flat = Optimum(likelihood, find_peaks(likelihood, start))
    residuals = likelihood.per_sweep[0].residuals(flat.values)[0, : fitted.used.sum()]
    return flat.peaks[0].log_mass, residuals

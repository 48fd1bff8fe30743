"""The fit, in one pass: search, sample, diagnose. docs/method.md explains it.

The likelihood always allows for extra white noise, a smooth discrepancy and a rare wild point. So
nothing is refitted, and no diagnosis changes the samples.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import Caveat, InputError
from nvrepro.inference.importance import Draws, Progress, sample
from nvrepro.inference.parameters import Priors, Values, unpack
from nvrepro.lab.diagnostics.diagnose import diagnose
from nvrepro.lab.diagnostics.misfit import goodness
from nvrepro.lab.diagnostics.prior_edges import bounds
from nvrepro.lab.fit.result import Fit
from nvrepro.lab.fit.rows import measured_rows
from nvrepro.lab.fit.settings import Settings
from nvrepro.lab.summaries import summarised
from nvrepro.likelihoods.optimum import Optimum, proposal_for, search
from nvrepro.likelihoods.problem import Problem
from nvrepro.likelihoods.sweep import LONG, Sweep
from nvrepro.likelihoods.wild_points import spikes
from nvrepro.models.model import Model

# The white noise hardly depends on the parameters, so it is drawn at only this many of their draws.
_SCATTER_ROWS = 10
# A long sweep's linearised likelihood is checked against the true one at `_CHECKS` draws, and
# accepted if the sd of the difference in logs is below `_MOST_ERROR`. As importance weights, such
# errors would leave 96% of the draws effective.
_CHECKS, _MOST_ERROR = 50, 0.2


def fit_sweeps(
    model: Model,
    sweeps: Sequence[Sweep],
    priors: Priors,
    options: Mapping[str, Any],
    settings: Settings,
    known: Sequence[Values] = (),
) -> Fit:
    """Fit a `model` to `sweeps`. The search also starts from the `known` values."""
    rng, findings = np.random.default_rng(settings.seed), list[Caveat | str]()
    sweeps = [measured_rows(sweep, findings, keep=settings.scatter == "none") for sweep in sweeps]

    optimum, draws = search_and_sample(model, sweeps, priors, options, settings, rng, known)
    problem = optimum.problem
    result = summarised(problem, draws, scatter_draws(optimum, draws, rng), settings.level)
    findings += diagnose(
        model, priors, options, optimum, result, settings.scatter, settings.particles
    )

    good = goodness(optimum)
    return Fit(
        model=model.name,
        parameters=result.parameters,
        derived=result.derived,
        options=dict(problem.options),
        bounds=bounds(problem, result),
        modes=result.modes if len(result.modes) > 1 else (),
        samples=result.samples,
        priors=_prior_texts(problem, result.samples),
        level=settings.level,
        chi2=good.chi2 if all(sweep.knows_noise for sweep in sweeps) else good.freedom,
        degrees_of_freedom=good.freedom,
        likelihood=problem.panels[0].observation.name,
        seed=int(settings.seed),
        warnings=tuple(item for item in findings if isinstance(item, Caveat)),
        notes=tuple(dict.fromkeys(item for item in findings if isinstance(item, str))),
        _sweeps=tuple(
            replace(s.panel.sweep, left_out=tuple(np.flatnonzero(s.wild).tolist()))
            for s in optimum.likelihood.per_sweep
        ),
        _ranges=prior_ranges(problem),
        _runs=len(draws.unit),
        _derived_draws=result.derived_draws,
        _mode_of_draw=result.mode_of_draw,
        _verbose=settings.verbose,
        _problem=problem,
    )


def search_and_sample(
    model: Model,
    sweeps: Sequence[Sweep],
    priors: Priors,
    options: Mapping[str, Any],
    settings: Settings,
    rng: np.random.Generator,
    known: Sequence[Values] = (),
) -> tuple[Optimum, Draws]:
    for sweep in sweeps:
        _check_points(sweep, len(sweep.counts), 3, "a sweep needs")
    if settings.scatter != "none":
        sweeps = [replace(sweep, left_out=spikes(sweep)) for sweep in sweeps]
    problem = model.problem(*sweeps, priors=priors, **options)
    # Values without errors need more points, since their noise is fitted too.
    least = len(problem.free) + (1 if all(sweep.knows_noise for sweep in sweeps) else 3)
    points = sum(int(sweep.kept.sum()) for sweep in sweeps)
    _check_points(sweeps[0], points, least, f"{len(problem.free)} parameters need")

    optimum = search(problem, rng, settings.scatter, known, settings.effort)
    with _progress_bar(settings.progress) as progress:
        return optimum, _draws(optimum, rng, settings.particles, progress)


def _draws(optimum: Optimum, rng: np.random.Generator, particles: int, progress: Progress) -> Draws:
    """A long sweep is sampled from its linearised fit, if the true likelihood bears that out."""
    likelihood, peaks, broad = optimum.likelihood, optimum.peaks, proposal_for(optimum.problem)
    is_alone, peaks = len(peaks) == 1, likelihood.peaks_to_sample(peaks)
    if (
        is_alone
        and sum(sweep_likelihood.used.sum() for sweep_likelihood in likelihood.per_sweep) > LONG
    ):
        draws = sample(
            likelihood.linearised_posterior(optimum.best), peaks, broad, rng, particles, progress
        )
        errors = likelihood.log_posterior(draws.pooled[:_CHECKS]) - draws.log_likelihood[:_CHECKS]
        if np.isfinite(errors).all() and errors.std() < _MOST_ERROR:
            return draws
    return sample(likelihood.log_posterior, peaks, broad, rng, particles, progress, likelihood.near)


def scatter_draws(
    optimum: Optimum, draws: Draws, rng: np.random.Generator
) -> dict[str, FloatArray]:
    """Draws of the white noise: as a factor on the stated noise, or else in the signal's unit."""
    unit, every = draws.pooled, optimum.likelihood.per_sweep
    values = unpack(optimum.problem.parameters, unit[rng.integers(len(unit), size=_SCATTER_ROWS)])
    found, stated = {}, []
    for sweep_likelihood in every:
        if sweep_likelihood.noise.scaled:
            factors = sweep_likelihood.noise.scatter(
                sweep_likelihood.residuals(values), rng, len(unit) // _SCATTER_ROWS + 1
            )
            column = sweep_likelihood.panel.observation.scatter_unit * np.resize(
                factors.T, len(unit)
            )
            if sweep_likelihood.panel.sweep.knows_noise:
                stated.append(column)
            else:
                found[
                    f"{sweep_likelihood.panel.sweep.name}_scatter" if len(every) > 1 else "scatter"
                ] = column
    if stated:
        found["scatter"] = np.sqrt(np.mean(np.square(stated), axis=0))
    taken = {parameter.name for parameter in optimum.problem.parameters}
    return {f"noise_{name}" if name in taken else name: column for name, column in found.items()}


def _check_points(sweep: Sweep, points: int, least: int, subject: str) -> None:
    if points < least:
        plural = sweep.axis.plural
        raise InputError(
            f"{sweep.counts.source}: too few rows. There are {points} different {plural}, but "
            f"{subject} at least {least}.\nMeasure at more {plural}, or hold parameters with --fix."
        )


def _prior_texts(problem: Problem, samples: Mapping[str, FloatArray]) -> dict[str, str]:
    texts = {parameter.name: parameter.describe() for parameter in problem.parameters}
    noise_is_stated = all(panel.sweep.knows_noise for panel in problem.panels)
    noise = "log-uniform, from 1" if noise_is_stated else "log-uniform"
    return texts | {name: noise for name in samples if name not in texts}


def prior_ranges(problem: Problem) -> dict[str, tuple[float, float]]:
    """The ends of each prior, with the other parameters at the middle of theirs."""
    d = len(problem.free)
    values = unpack(problem.parameters, 0.5 + np.vstack([-np.eye(d), np.eye(d)]) / 2)
    return {name: (float(column.min()), float(column.max())) for name, column in values.items()}


@contextmanager
def _progress_bar(shown: bool) -> Iterator[Progress]:
    if not shown:
        yield lambda done: None
        return
    from tqdm import tqdm

    shape = "Sampling {percentage:3.0f}%|{bar}| {elapsed}"
    # tqdm draws nothing on a terminal that reports no size, so it is given one.
    with tqdm(
        total=1, bar_format=shape, leave=False, delay=0.5, miniters=0, ncols=60, nrows=20
    ) as bar:

        def report(done: float) -> None:
            bar.update(min(done, 0.999) - bar.n)

        yield report

"""The search: a problem's peaks and wild points, from no starting guess."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.inference.p_values import chi2_tail
from nvrepro.inference.parameters import Values, pack, unpack
from nvrepro.inference.proposal import TiledProposal
from nvrepro.inference.search import Peak, climb, find_peaks
from nvrepro.likelihoods.likelihood import Likelihood, Scatter
from nvrepro.likelihoods.problem import Problem
from nvrepro.likelihoods.starts import likely_starts
from nvrepro.likelihoods.wild_points import log_wild_density, wild_points

# The curve and the wild points are found in turn, at most this often.
_ROUNDS = 3
# Where the likelihood has false peaks, a best fit whose χ² has a p-value below this is searched for
# again, with `_SECOND_EFFORT` times the effort.
_GOOD_P_VALUE, _SECOND_EFFORT = 0.05, 3
# Two climbs to the same peaks differ by less than this in log evidence.
_EVIDENCE_TOLERANCE = 0.2
# A fit whose log evidence is this far below the caller's `floor` is not refined.
_REFINE_MARGIN = 30.0


@dataclass(frozen=True)
class Optimum:
    """The peaks of a likelihood that the search has found."""

    likelihood: Likelihood
    #: Heaviest first.
    peaks: list[Peak]

    @property
    def problem(self) -> Problem:
        return self.likelihood.problem

    @property
    def best(self) -> FloatArray:
        """The top of the heaviest peak, as one row of the unit cube."""
        return self.peaks[0].density.centre[None]

    @property
    def values(self) -> Values:
        """The parameters at the top of each peak, a row for each."""
        return unpack(self.problem.parameters, np.array([p.density.centre for p in self.peaks]))

    @property
    def wild(self) -> list[np.ndarray]:
        return [sweep_likelihood.wild for sweep_likelihood in self.likelihood.per_sweep]

    @property
    def log_wild_density(self) -> float:
        """The log density of the wild points."""
        return _total_wild_density(self.likelihood)

    @property
    def log_evidence(self) -> float:
        """The log evidence, by Laplace's approximation (Kass and Raftery, JASA 90, 773, 1995)."""
        return float(
            np.logaddexp.reduce([peak.log_mass for peak in self.peaks]) + self.log_wild_density
        )


def search(
    problem: Problem,
    rng: np.random.Generator,
    scatter: Scatter = "auto",
    known: Sequence[Values] = (),
    effort: float = 1.0,
    floor: float = -np.inf,
) -> Optimum:
    """Find the peaks and the wild points of a `problem`.

    The climbs also start from the `known` values. `effort` multiplies the number of guesses. A fit
    that cannot reach the log evidence `floor` is left unrefined.
    """
    if problem.starts is not None:
        optimum = climb_from(problem, pack(problem.parameters, problem.starts), scatter, (), floor)
    else:
        optimum = _from_guesses(problem, rng, scatter, effort, floor)
        doubtful = optimum is None or not _is_within_noise(optimum)
        if doubtful and problem.landscape != "plain" and effort >= 1:
            again = _from_guesses(problem, rng, scatter, _SECOND_EFFORT * effort, floor)
            optimum = _better(optimum, again)
    if optimum and problem.look_alikes:
        starts = [optimum.values, *problem.look_alikes(optimum.values)]
        rows = _rows(problem, starts)
        optimum = climb_from(problem, rows, scatter, optimum.wild, floor) or optimum
    if known:
        starts = [*known, optimum.values] if optimum else [*known]
        optimum = _better(optimum, climb_from(problem, _rows(problem, starts), scatter, (), floor))
    if optimum is None:
        raise InputError(
            "The likelihood is zero or NaN wherever it was tried.\nCheck the model and the priors."
        )
    return _centred(optimum, scatter)


def _rows(problem: Problem, starts: Sequence[Values]) -> FloatArray:
    return np.vstack([pack(problem.parameters, values) for values in starts])


def _from_guesses(
    problem: Problem, rng: np.random.Generator, scatter: Scatter, effort: float, floor: float
) -> Optimum | None:
    guesses = likely_starts(problem, proposal_for(problem), rng, effort)
    optimum = climb_from(problem, guesses, scatter, (), floor)
    if optimum is None or scatter == "none":
        return optimum
    # The fitted curve may have bent to reach a glitch. The best guess has not, so wild points are
    # also looked for about that guess.
    first = unpack(problem.parameters, guesses[:1])
    wild = [wild_points(panel, first) for panel in problem.panels]
    if any(np.any(mask & ~found) for mask, found in zip(wild, optimum.wild, strict=True)):
        return _better(optimum, climb_from(problem, guesses, scatter, wild, floor))
    return optimum


def _is_within_noise(optimum: Optimum) -> bool:
    """Whether the residuals are within their stated noise, so that no peak could do better."""
    values = unpack(optimum.problem.parameters, optimum.best)
    residuals = np.hstack(
        [sweep_likelihood.residuals(values) for sweep_likelihood in optimum.likelihood.per_sweep]
    )
    return chi2_tail(float(np.sum(residuals**2)), residuals.size) > _GOOD_P_VALUE


def _better(first: Optimum | None, second: Optimum | None) -> Optimum | None:
    """The `first` optimum, unless the `second` has a clearly higher evidence."""
    if first is None or second is None:
        return first or second
    return second if second.log_evidence > first.log_evidence + _EVIDENCE_TOLERANCE else first


def proposal_for(problem: Problem) -> TiledProposal:
    return TiledProposal(problem.names, problem.tiles)


def climb_from(
    problem: Problem,
    starts: FloatArray,
    scatter: Scatter = "auto",
    wild: Sequence[np.ndarray] = (),
    floor: float = -np.inf,
) -> Optimum | None:
    """Climb from the rows `starts` of the unit cube. None if the model is undefined at them all.

    The curve and the wild points are found in turn, starting from the masks `wild`, which default
    to the points that the sweeps leave out. A fit that cannot reach the log evidence `floor` is
    left unrefined.
    """
    wild, optimum = wild or [~panel.sweep.kept for panel in problem.panels], None
    for _ in range(_ROUNDS):
        likelihood = Likelihood(problem, wild, scatter)
        if not (peaks := _peaks(likelihood, starts, floor - _total_wild_density(likelihood))):
            break
        optimum = Optimum(likelihood, peaks)
        if scatter == "none" or optimum.log_evidence < floor - _REFINE_MARGIN:
            break
        best = unpack(problem.parameters, optimum.best)
        before, wild = wild, [wild_points(panel, best) for panel in problem.panels]
        if all(map(np.array_equal, before, wild)):
            break
        starts = np.array([peak.density.centre for peak in peaks])
    return optimum


def _total_wild_density(likelihood: Likelihood) -> float:
    return sum(
        s.wild.sum() * log_wild_density(s.panel) for s in likelihood.per_sweep if s.wild.any()
    )


def _peaks(likelihood: Likelihood, starts: FloatArray, floor: float) -> list[Peak]:
    """The peaks, with a second climb in white noise if the best fit needs a discrepancy.

    A discrepancy makes a broad hill in the likelihood, which can hide the narrow peak of a fit that
    needs none.
    """
    peaks = find_peaks(likelihood, starts, floor)
    if (
        not peaks
        or likelihood.problem.starts is not None
        or peaks[0].log_mass < floor - _REFINE_MARGIN
    ):
        return peaks
    problem, best = likelihood.problem, peaks[0].density.centre[None]
    values = unpack(problem.parameters, best)
    if all(
        s.noise.probability_of_discrepancy(s.residuals(values)[0]) < 0.5
        for s in likelihood.per_sweep
    ):
        return peaks
    white = Likelihood(
        problem, [sweep_likelihood.wild for sweep_likelihood in likelihood.per_sweep], "white"
    )
    top = climb(white, best)[0]
    here, there = likelihood.log_likelihood(np.vstack([best, top]))
    if there < here:
        return peaks
    return find_peaks(likelihood, np.vstack([top, *(peak.density.centre for peak in peaks)]))


def _centred(optimum: Optimum, scatter: Scatter) -> Optimum:
    """The `optimum` with each phase's prior range shifted, so that the best value is central."""
    problem = optimum.problem
    if not any(parameter.circular for parameter in problem.free):
        return optimum
    best, parameters = dict(zip(problem.names, optimum.best[0], strict=True)), []
    for p in problem.parameters:
        if p.circular:
            turn = (best[p.name] - 0.5) * (p.high - p.low)
            ends = p.low + turn, p.high + turn
            p = replace(p, low=ends[0], high=ends[1], natural=ends)
        parameters.append(p)
    turned = replace(problem, parameters=tuple(parameters))
    return climb_from(turned, pack(parameters, optimum.values), scatter, optimum.wild) or optimum

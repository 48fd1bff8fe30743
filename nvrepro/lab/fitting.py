"""From counts and a model to a checked posterior, with no starting guess."""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.io.counts import Counts
from nvrepro.lab.likelihood import Readout
from nvrepro.lab.models import PROBLEMS, Problem, Sweep
from nvrepro.lab.parameters import Parameter, Priors, Values, with_priors
from nvrepro.lab.result import Fit
from nvrepro.lab.solving import exact_likelihood, solve, too_few

MOST_POINTS = 100_000
PARTICLES = 1000


def fit(
    model: Literal["rabi", "ramsey", "decay"] | Callable[[Values, FloatArray], ArrayLike],
    counts: Counts,
    *,
    priors: Priors | None = None,
    units: Mapping[str, str] | None = None,
    level: float = 0.95,
    seed: int = 0,
    particles: int = PARTICLES,
    progress: bool = False,
) -> Fit:
    """Fit a named model, or your own function p(parameters, time_us).

    Your function gets a mapping of names to columns of shape (n, 1) and a row of times, and
    returns the probability of m_s = 0 by broadcasting. Its parameters are those in `priors`,
    which maps a name to a uniform range (low, high) or to a fixed value; `units` labels them.
    For a named model, `priors` replaces defaults.
    """
    priors = priors or {}
    counts, times = checked_sweep(counts)
    if callable(model):
        problem = _own_problem(model, times, Readout(counts, free_scale=False), priors, units or {})
    elif model in PROBLEMS and not units:
        problem = PROBLEMS[model](times, Readout(counts, free_scale=True), priors)
    else:
        raise InputError(
            f"The model must be one of {', '.join(PROBLEMS)}, whose units are fixed, or a "
            f"function, but is {model!r}.\nFor the paper's model, call fit_spin1."
        )
    return solve(problem, exact_likelihood(problem), level, seed, particles, progress)


def checked_sweep(counts: Counts) -> tuple[Counts, FloatArray]:
    """The counts summed at each time, and those times."""
    if not isinstance(counts, Counts):
        raise InputError(f"Expected Counts, but got {type(counts).__name__}.\nUse read_counts.")
    counts = counts.summed()
    if counts.time_us is None:
        raise InputError(
            f"{counts.source} has no time axis.\nName a table's column with --time-column. "
            "For a folder of averages, pass --times FIRST:LAST and --time-unit."
        )
    if len(counts) > MOST_POINTS:
        raise InputError(
            f"{counts.source} has {len(counts):,} different times, over a fit's limit of "
            f"{MOST_POINTS:,}.\nSum neighbouring times."
        )
    if len(counts) < 3:
        raise too_few(
            counts, len(counts), "a sweep needs at least 3, and more than the model has parameters"
        )
    for name in ("signal", "bright", "norm", *(["dark"] if counts.bright is None else [])):
        if (values := getattr(counts, name)) is not None and not values.any():
            raise InputError(f"{counts.source}: every {name} count is zero.\nCheck that column.")
    return counts, np.asarray(counts.time_us)


def _own_problem(
    function: Callable[[Values, FloatArray], ArrayLike],
    times: FloatArray,
    readout: Readout,
    priors: Priors,
    units: Mapping[str, str],
) -> Problem:
    names = [name for name in priors if name not in [p.name for p in readout.parameters]]
    if not names or not all(isinstance(name, str) and name.isidentifier() for name in names):
        raise InputError(
            "Your own model needs a prior for each parameter, named like a Python variable.\n"
            "Pass priors={'frequency': (1, 20), ...}."
        )

    def curve(values: Values, t: FloatArray) -> FloatArray:
        shape = (len(values[names[0]]), t.size)
        try:
            p = np.asarray(function({name: values[name].copy() for name in names}, t))
        except KeyError as error:
            raise InputError(f"The model uses {error}, which has no prior.\nAdd one.") from error
        if p.dtype.kind not in "fiub" or p.shape not in (shape, (shape[0], 1)):
            raise InputError(
                f"The model gave {p.dtype} values of shape {p.shape}, but must give real ones of "
                f"shape {shape}.\nEach parameter is a column, to broadcast against the times."
            )
        return np.broadcast_to(p, shape)

    own = [Parameter(name, units.get(name, ""), 0, 1) for name in names]
    parameters = with_priors((*own, *readout.parameters), priors)
    return Problem("custom", (Sweep("sweep", times, readout, curve),), parameters)

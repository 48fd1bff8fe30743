"""Sample a problem's posterior, check it and summarise it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.inference.prior import LogLikelihood
from nvrepro.io.counts import Counts
from nvrepro.lab import checks
from nvrepro.lab.likelihood import Residuals
from nvrepro.lab.models import Problem
from nvrepro.lab.parameters import unpack
from nvrepro.lab.result import Fit, Summary
from nvrepro.lab.sampling import Progress, exact_log_likelihood, sample
from nvrepro.readout.checks import interval_level

MOST_PARTICLES = 100_000

# Sweeps that land in a wrong mode fit far worse than this.
_CONVINCING_CHI2 = 3.0
_NO_DARK = (
    "Without a dark reference the scale of p is unknown: contrast, polarisation and pulse "
    "fidelity cannot be told apart. Frequencies and decay times are unaffected."
)
_NO_REFERENCE = (
    "No reference column was found, so the brightness is taken as constant and any drift is "
    "mistaken for signal. If the file has one, name it with --bright-column or --norm-column."
)


@dataclass(frozen=True)
class Likelihood:
    """A likelihood on the unit cube, and each sweep's residuals for one row of it."""

    name: str
    log: LogLikelihood
    residuals: Callable[[FloatArray], list[Residuals]]


def exact_likelihood(problem: Problem) -> Likelihood:
    def residuals(u: FloatArray) -> list[Residuals]:
        values = unpack(problem.parameters, u)
        return [s.readout.residuals(values, s.curve(values, s.times)) for s in problem.sweeps]

    return Likelihood("conditional", exact_log_likelihood(problem), residuals)


def solve(
    problem: Problem,
    likelihood: Likelihood,
    level: float,
    seed: int,
    particles: int,
    progress: bool,
) -> Fit:
    tail = (1 - interval_level(level)) / 2
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**63:
        raise InputError(f"The seed is {seed!r}.\nGive a whole number from 0 to 2⁶³ − 1.")
    if not isinstance(particles, int | np.integer) or not 16 <= particles <= MOST_PARTICLES:
        raise InputError(f"particles is {particles!r}.\nGive 16 to {MOST_PARTICLES:,}.")
    free = [parameter for parameter in problem.parameters if not parameter.fixed]
    tables = [sweep.readout.counts for sweep in problem.sweeps]
    if (points := sum(map(len, tables))) <= len(free):
        raise too_few(tables[0], points, f"{len(free)} parameters need at least {len(free) + 1}")
    # A dark ratio is fixed by the references, and takes no freedom from the signal.
    used = len(free) - sum(
        p.name == nuisance.name
        for sweep in problem.sweeps
        if sweep.readout.counts.references == "bright_dark"
        for nuisance in sweep.readout.parameters
        for p in free
    )

    def convincing(best: FloatArray) -> bool:
        chi2, freedom, _ = checks.goodness(likelihood.residuals(best), used)
        return chi2 / freedom < _CONVINCING_CHI2

    with _progress_bar(progress) as report:
        draws = sample(
            problem,
            likelihood.log,
            rng=np.random.default_rng(seed),
            particles=particles,
            progress=report,
            convincing=convincing,
            temper_first=likelihood.name == "paper",
        )
    unit = draws.unit.reshape(-1, len(free))
    values = unpack(problem.parameters, unit)
    samples = {parameter.name: values[parameter.name].ravel() for parameter in free}
    residuals = likelihood.residuals(draws.best)
    chi2, freedom, chance = checks.goodness(residuals, used)
    kinds = {table.references for table in tables}
    return Fit(
        model=problem.model,
        parameters={p.name: _summary(samples[p.name], tail, p.unit) for p in free},
        samples=samples,
        priors={parameter.name: parameter.describe() for parameter in problem.parameters},
        level=level,
        chi2=chi2,
        degrees_of_freedom=freedom,
        likelihood=likelihood.name,
        seed=int(seed),
        warnings=(
            *draws.caveats,
            *checks.misfit(chi2, freedom, chance),
            *checks.posterior_caveats(problem.parameters, unit),
            *(caveat for table in tables for caveat in checks.reference_caveats(table)),
        ),
        notes=(_NO_DARK,) * (kinds != {"bright_dark"}) + (_NO_REFERENCE,) * ("none" in kinds),
        _problem=problem,
        _residuals=tuple(part.values for part in residuals),
        _runs=len(draws.unit),
    )


def too_few(counts: Counts, points: int, need: str) -> InputError:
    return InputError(
        f"{counts.source}: too few rows. There are {points} different times, but {need}.\n"
        "Measure at more times, or hold parameters with --fix."
    )


def _summary(draws: FloatArray, tail: float, unit: str) -> Summary:
    lower, upper = np.quantile(draws, [tail, 1 - tail])
    return Summary(float(draws.mean()), float(draws.std(ddof=1)), float(lower), float(upper), unit)


@contextmanager
def _progress_bar(shown: bool) -> Iterator[Progress | None]:
    if not shown:
        yield None
        return
    from tqdm import tqdm

    shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    # tqdm draws nothing on a terminal that reports no size, so it is given one.
    with tqdm(
        total=1, bar_format=shape, leave=False, delay=0.5, miniters=0, ncols=60, nrows=20
    ) as bar:

        def report(run: int, done: float) -> None:
            bar.set_description_str(f"Sampling, run {run}", refresh=False)
            bar.update(min(done, 0.999) - bar.n)

        yield report

"""The paper's spin-1 model, fitted to a Rabi and a Ramsey sweep together."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.inference.spin1 import PAPER_BOUNDS, Experiment
from nvrepro.io.counts import Counts
from nvrepro.lab.fitting import PARTICLES, checked_sweep
from nvrepro.lab.likelihood import Readout, Residuals
from nvrepro.lab.models import Curve, Problem, Sweep
from nvrepro.lab.parameters import Parameter, Priors, Values, unpack, with_priors
from nvrepro.lab.result import Fit
from nvrepro.lab.solving import Likelihood, exact_likelihood, solve
from nvrepro.physics import spin1

_LEAST = {"delta": -np.inf}


def fit_spin1(
    rabi: Counts,
    ramsey: Counts,
    *,
    pulse_ns: float,
    priors: Priors | None = None,
    level: float = 0.95,
    seed: int = 0,
    particles: int = PARTICLES,
    progress: bool = False,
) -> Fit:
    """Learn omega_e, |delta|, rabi, hyperfine and dephasing, in MHz, from the paper's prior.

    `pulse_ns` is the length of each of the two Ramsey pulses. The rest is as for `fit`.
    """
    if not 0 < pulse_ns < 1e6:
        raise InputError(f"The pulse lasts {pulse_ns:g} ns.\nGive its length in ns, such as 44.")
    priors, pulse = priors or {}, pulse_ns / 1000
    sweeps = []
    for name, given in (("rabi", rabi), ("ramsey", ramsey)):
        counts, times = checked_sweep(given)
        times = _evened(times)
        readout = Readout(counts, free_scale=False, prefix=f"{name}_")
        sweeps.append(Sweep(name, times, readout, _curve(name, times, pulse)))
    # The likelihood is even in δΔ, so its sign adds only a mirror mode.
    physical = [
        Parameter(name, "MHz", max(low, 0), high, natural=(0,), least=_LEAST.get(name, 0))
        for name, (low, high) in PAPER_BOUNDS.items()
    ]
    priors = {name: _folded(prior) if name == "delta" else prior for name, prior in priors.items()}
    nuisances = [parameter for sweep in sweeps for parameter in sweep.readout.parameters]
    problem = Problem("spin1", tuple(sweeps), with_priors((*physical, *nuisances), priors))
    likelihood = exact_likelihood(problem)
    if set(priors) <= set(PAPER_BOUNDS) and _paper_applies(sweeps):
        five = replace(problem, parameters=with_priors(physical, priors))
        # At extreme counts no short polynomial holds the paper's likelihood.
        with suppress(InputError):
            likelihood, problem = _paper_likelihood(five, pulse), five
    return solve(problem, likelihood, level, seed, particles, progress)


def _evened(times: FloatArray) -> FloatArray:
    """The even grid behind times that were rounded for saving. It simulates three times faster."""
    even, step = np.linspace(times[0], times[-1], times.size, retstep=True)
    return even if np.abs(times - even).max() < 1e-3 * step else times


def _folded(prior: tuple[float, float] | float) -> tuple[float, float] | float:
    if isinstance(prior, tuple | list) and len(prior) == 2 and prior[0] == -prior[1] < 0:
        return 0.0, prior[1]
    return prior


def _rows(values: Values) -> FloatArray:
    return np.hstack([values[name] for name in spin1.PARAMETERS])


def _curve(name: str, measured: FloatArray, pulse: float) -> Curve:
    def simulator(times: FloatArray) -> spin1.Sweep:
        return spin1.Sweep(times, [], pulse) if name == "rabi" else spin1.Sweep([], times, pulse)

    prepared = simulator(measured)
    return lambda values, t: (prepared if t is measured else simulator(t))(_rows(values))


def _paper_applies(sweeps: list[Sweep]) -> bool:
    """Whether the paper's likelihood, with free references at every point, is safe.

    Like the ratio estimate, it is biased at each point by about (p − ½)/s², where
    s² = (α − β)²/(α + β). The noise on the mean of N points falls as 1/(s√N) and the bias does
    not, so s² has to keep up with N. Its negative binomial also needs hundreds of counts.
    """
    points = sum(sweep.times.size for sweep in sweeps)
    for counts in (sweep.readout.counts for sweep in sweeps):
        if counts.bright is None or counts.dark is None or np.ptp(counts.repeats):
            return False
        bright, dark = counts.bright.mean(), counts.dark.mean()
        if dark < max(200, bright / 5) or (bright - dark) ** 2 / (bright + dark) < points / 4:
            return False
    return True


def _paper_likelihood(problem: Problem, pulse: float) -> Likelihood:
    rabi, ramsey = problem.sweeps
    bright, dark, signal = (
        np.concatenate([getattr(sweep.readout.counts, name) for sweep in problem.sweeps])
        for name in ("bright", "dark", "signal")
    )
    experiment = Experiment(spin1.Sweep(rabi.times, ramsey.times, pulse), bright, dark, signal)
    log_likelihood = experiment.log_likelihood()

    def residuals(u: FloatArray) -> list[Residuals]:
        values = experiment.residuals(experiment.sweep(_rows(unpack(problem.parameters, u))[0]))
        parts = np.split(values, [rabi.times.size])
        return [Residuals(part, np.full(part.size, 2.0)) for part in parts]

    return Likelihood(
        "paper", lambda u: log_likelihood(_rows(unpack(problem.parameters, u))), residuals
    )

"""The paper's model with a static field, with a dark reference that is too bright, or with both.

A row is the five parameters and then, if there is an offset, the Rabi sweep's p_low.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.inference.posterior import Posterior
from nvrepro.inference.prior import BoxPrior, Prior
from nvrepro.inference.tempering import sample_posterior
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.physics.spin1_dynamics import Simulator
from nvrepro.physics.static_field import StaticField
from nvrepro.pipeline.store import Result, Settings
from nvrepro.readout.dark_offset import as_read, dark_offset, dark_ratio

_REACH = 6


@dataclass(frozen=True)
class Alternative:
    simulator: Simulator
    static: bool = True

    @cached_property
    def _survival(self) -> Callable[[FloatArray], FloatArray]:
        return StaticField(self.simulator) if self.static else self.simulator

    def __call__(self, x: FloatArray) -> FloatArray:
        p = self._survival(x[..., :5])
        if x.shape[-1] > 5:
            rabi = slice(self.simulator.rabi_times.size)
            p[..., rabi] = as_read(p[..., rabi], x[..., 5:])
        return p


class WithOffset:
    """A box, and a normal p_low as the references of the two sweeps give it."""

    def __init__(self, box: BoxPrior, experiment: Experiment) -> None:
        self._box, self.names = box, (*box.names, "p_low")
        self.mean, self.sd = dark_offset(*dark_ratios(experiment))
        self.lowest = self.mean - _REACH * self.sd

    def sample(self, rng: np.random.Generator, n: int) -> FloatArray:
        return np.column_stack([self._box.sample(rng, n), rng.normal(self.mean, self.sd, n)])

    def log_density(self, x: FloatArray) -> FloatArray:
        z = (x[:, 5] - self.mean) / self.sd
        normal = np.where(np.abs(z) < _REACH, -(z**2) / 2, -np.inf) - np.log(
            self.sd * np.sqrt(2 * np.pi)
        )
        return self._box.log_density(x[:, :5]) + normal


def dark_ratios(experiment: Experiment) -> list[tuple[float, float]]:
    """Of the Rabi sweep and of the Ramsey sweep."""
    cut = [experiment.simulator.rabi_times.size]
    return list(map(dark_ratio, np.split(experiment.bright, cut), np.split(experiment.dark, cut)))


def sample(
    experiment: Experiment,
    prior: Prior,
    lowest: float,
    rng: np.random.Generator,
    sampler: Settings,
    *,
    static: bool = True,
) -> Posterior:
    """`lowest` is the least p_low that the prior allows."""
    model = Alternative(experiment.simulator, static)
    return sample_posterior(
        experiment.log_likelihood(model, (min(lowest, 0), 1)), prior, rng=rng, **sampler
    )


def sample_near(
    experiment: Experiment, box: BoxPrior, rng: np.random.Generator, sampler: Settings
) -> Posterior:
    prior = WithOffset(box, experiment)
    return sample(experiment, prior, prior.lowest, rng, sampler)


def box_near(model_check: Result, widths: float) -> BoxPrior:
    """The prior, cut to so many standard deviations about the posterior of all the data."""
    fit, bounds = model_check["models"]["both"], model_check["bounds"]
    ends: Mapping[str, Any] = {
        name: np.clip(fit["mean"][name] + widths * fit["sd"][name] * np.array([-1, 1]), *limits)
        for name, limits in bounds.items()
    }
    return BoxPrior(ends)

"""The paper's bridged Liu–West particle filter, run by QInfer and kept as published.

A particle is the five parameters and the two references. For each point the references are drawn
afresh from their conjugate posterior, and the signal then reweights the particles. An update that
would leave too few of them effective is split into two half-strength ones, recursively.

Three details that the paper leaves out are facts taken from the authors' repository, of whose code
nothing is copied: one order of the points serves every dataset, a resampled particle is refused
only where it is unphysical, and the references stay in place at a resampling.

Liu–West resampling assumes one roughly normal mode and never looks at earlier data again, so the
filter's error bars can be too narrow (erratum Q3). Only this module imports QInfer (AGPL).
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.integrate
import scipy.linalg

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.inference.prior import BoxPrior
from nvrepro.paper.hamiltonian.experiment import Experiment
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator

# QInfer 1.0 uses two things that SciPy has since dropped: this name, and sqrtm's `disp`.
scipy.integrate.cumtrapz = scipy.integrate.cumulative_trapezoid
# It also imports these where it finds them, which takes a second and serves nothing here.
_UNUSED = {"sklearn", "qutip", "IPython", "ipywidgets", "matplotlib"} - set(sys.modules)
sys.modules.update(dict.fromkeys(_UNUSED))  # type: ignore[arg-type]
try:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import qinfer
finally:
    for _name in _UNUSED:
        del sys.modules[_name]
qinfer.resamplers.la = SimpleNamespace(
    norm=scipy.linalg.norm, sqrtm=lambda matrix, disp: (scipy.linalg.sqrtm(matrix), 0.0)
)

_N = len(PARAMETERS)
_UNSIGNED = [k for k, name in enumerate(PARAMETERS) if name != "delta"]
_SETTINGS = [("point", np.int64), ("strength", np.float64)]
# A resampling comes every few points, and makes whatever was simulated ahead useless.
_RAMSEY_AHEAD = 5

Stop = Callable[[FloatArray, FloatArray], bool]


@dataclass(frozen=True)
class FilterRun:
    """The last particles, with |δΔ| for δΔ, and the mean and sd before and after each update.

    `effective` has the effective particles that each point would have left without a bridge, and
    `fewest_effective` the fewest that the filter, with its bridges, ever held.
    """

    samples: FloatArray
    weights: FloatArray
    means: FloatArray
    sds: FloatArray
    resamplings: int
    bridges: int
    effective: FloatArray
    fewest_effective: float

    @property
    def correlations(self) -> FloatArray:
        """The correlation matrix of the last particles."""
        covariance = np.cov(self.samples.T, aweights=self.weights)
        sd = np.sqrt(np.diag(covariance))
        return np.asarray(covariance / np.outer(sd, sd))


class _Model(qinfer.Model):
    """The Poisson likelihood of one point's signal, raised to the power `strength`."""

    n_modelparams = _N + 2
    expparams_dtype = _SETTINGS
    is_n_outcomes_constant = False

    def __init__(self, experiment: Experiment) -> None:
        super().__init__()
        self._simulator = experiment.simulator
        self._cached: dict[int, FloatArray] = {}
        #: The likelihood for each point and strength, until the references are drawn again.
        self.likelihoods: dict[tuple[int, float], FloatArray] = {}

    def update_timestep(self, modelparams: FloatArray, expparams: Any) -> FloatArray:
        """Nothing moves between updates, so QInfer need not copy the particles."""
        return modelparams[:, :, None]

    def n_outcomes(self, expparams: Any) -> float:
        return np.inf

    def domain(self, expparams: Any) -> None:
        """Counts have no upper limit, and the updater never asks."""

    def simulate_experiment(self, modelparams: Any, expparams: Any, repeat: int = 1) -> None:
        raise NotImplementedError("The filter only reads counts; nvrepro.physics simulates them.")

    def clear_cache(self) -> None:
        """QInfer calls this after resampling, the only time that the parameters move."""
        self._cached, self.likelihoods = {}, {}

    def are_models_valid(self, modelparams: FloatArray) -> np.ndarray:
        """The resampler draws again where this is false. The prior's box plays no part."""
        bright, dark = modelparams[:, _N:].T
        return np.logical_and.reduce([dark <= bright, *(modelparams[:, k] >= 0 for k in _UNSIGNED)])

    def likelihood(self, outcomes: IntArray, modelparams: FloatArray, expparams: Any) -> FloatArray:
        point, strength = expparams[0]
        if point not in self._cached:
            self._cached |= self._ahead(point, modelparams[:, :_N])
        if (point, strength) not in self.likelihoods:
            bright, dark = modelparams[:, _N:].T
            mean = dark + self._cached[point] * (bright - dark)
            log = outcomes[0] * np.log(mean) - mean
            # A common factor cancels. The floor keeps a lost filter from dividing zero by zero.
            relative = np.maximum(strength * (log - log.max()), -600)
            self.likelihoods[point, strength] = np.exp(relative)
        return self.likelihoods[point, strength][None, :, None]

    def _ahead(self, point: int, parameters: FloatArray) -> dict[int, FloatArray]:
        """p at this point and, in the Ramsey sweep, at the next few, which cost little more."""
        simulator, wait = self._simulator, point - self._simulator.rabi_times.size
        if wait < 0:
            part = Simulator(simulator.rabi_times[point], [], simulator.pulse)
        else:
            part = Simulator(
                [], simulator.ramsey_waits[wait : wait + _RAMSEY_AHEAD], simulator.pulse
            )
        return dict(enumerate(part(parameters).T, start=point))


class _Weights(np.ndarray):
    """QInfer looks random numbers up in their running sum, which is far quicker in sorted order."""

    def searchsorted(self, values: FloatArray, side: Any) -> IntArray:  # type: ignore[override]
        order, rows = np.argsort(values), np.empty(values.size, dtype=np.int64)
        rows[order] = np.searchsorted(np.asarray(self), values[order], side)
        return rows


class _Resampler(qinfer.LiuWestResampler):
    """Liu–West resampling, after which row n has the references that row n had before."""

    def __call__(
        self, model: _Model, weights: FloatArray, particles: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        mean = weights @ particles
        centred = particles - mean
        covariance = (centred.T * weights) @ centred
        even, moved = super().__call__(
            model, weights.view(_Weights), particles, None, mean, covariance
        )
        # All the other work goes column by column.
        moved = np.asfortranarray(moved)
        moved[:, _N:] = particles[:, _N:]
        return even, moved


class ParticleFilter:
    """QInfer's updater on an experiment. Use it inside `seeded`."""

    def __init__(
        self,
        experiment: Experiment,
        prior: BoxPrior,
        *,
        rng: np.random.Generator,
        particles: int,
        liu_west_a: float,
        resample_below: float,
    ) -> None:
        self._experiment, self._rng, self.bridges = experiment, rng, 0
        start = np.column_stack([prior.sample(rng, particles), np.ones((particles, 2))])
        self.updater = qinfer.SMCUpdater(
            _Model(experiment),
            particles,
            SimpleNamespace(sample=lambda n: start),
            resampler=_Resampler(a=liu_west_a),
            resample_thresh=resample_below,
            zero_weight_policy="ignore",
            canonicalize=False,
        )

    def draw_references(self, point: int) -> None:
        self.updater.model.likelihoods = {}
        for column, gamma in enumerate(self._experiment.references, start=_N):
            draws = self._rng.standard_gamma(gamma.shape[point], self.updater.n_particles)
            self.updater.particle_locations[:, column] = draws / gamma.rate[point]

    def update(self, point: int, strength: float, *, fewest: float = 0, depth: int = 0) -> float:
        """Take in a signal, halving the update up to `depth` times to keep `fewest` effective.

        Returns the effective particles that the update would have left, had it not been halved.
        """
        signal, settings = self._experiment.signal[point], np.array([(point, strength)], _SETTINGS)
        weights = self.updater.hypothetical_update(signal, settings).ravel()
        effective = float(weights.sum() ** 2 / (weights @ weights))
        if depth > 0 and effective <= fewest:
            self.bridges += 1
            for _ in range(2):
                self.update(point, strength / 2, fewest=fewest, depth=depth - 1)
        else:
            self.updater.update(signal, settings)
        return effective

    def cloud(self) -> tuple[FloatArray, FloatArray]:
        """The five parameters of each particle, with |δΔ| for δΔ, and the weights."""
        samples = self.updater.particle_locations[:, :_N].copy(order="F")
        samples[:, 1] = np.abs(samples[:, 1])
        return samples, self.updater.particle_weights / self.updater.particle_weights.sum()

    def moments(self) -> tuple[FloatArray, FloatArray]:
        samples, weights = self.cloud()
        mean = samples.T @ weights
        samples -= mean
        return mean, np.sqrt(np.square(samples, out=samples).T @ weights)


@contextmanager
def seeded(rng: np.random.Generator) -> Iterator[None]:
    """Seed NumPy's global generator, from which QInfer draws, and restore it afterwards."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(rng.integers(2**32))  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(state)  # noqa: NPY002


def run_filter(
    experiment: Experiment,
    prior: BoxPrior,
    order: IntArray,
    *,
    rng: np.random.Generator,
    particles: int,
    liu_west_a: float,
    resample_below: float,
    bridge_below: float,
    bridge_depth: int,
    until: Stop | None = None,
) -> FilterRun:
    """Filter the points of `order`, or stop once `until` holds of the mean and the sd.

    The two thresholds are shares of `particles`.
    """
    with seeded(rng):
        cloud = ParticleFilter(
            experiment,
            prior,
            rng=rng,
            particles=particles,
            liu_west_a=liu_west_a,
            resample_below=resample_below,
        )
        history, effective = [cloud.moments()], []
        fewest = bridge_below * particles
        for point in order:
            cloud.draw_references(point)
            effective.append(cloud.update(point, 1.0, fewest=fewest, depth=bridge_depth))
            history.append(cloud.moments())
            if until is not None and until(*history[-1]):
                break
    means, sds = np.swapaxes(history, 0, 1)
    return FilterRun(
        *cloud.cloud(),
        means,
        sds,
        resamplings=cloud.updater.resample_count,
        bridges=cloud.bridges,
        effective=np.array(effective, dtype=float),
        fewest_effective=float(cloud.updater.min_n_ess),
    )

"""The all-data posterior from the full prior: our sampler against three others.

All get our compiled likelihood. The two nested samplers get rising numbers of live points, and
are timed at the first for which every seed meets the accuracy that Table 1 needs.
"""

from collections.abc import Callable
from functools import partial

import dynesty
import nautilus
import numpy as np

from benchmarks.common import CONFIG, all_data, timed
from nvrepro.arrays import FloatArray
from nvrepro.inference.tempering import sample_posterior
from nvrepro.models.spin1 import folded_prior
from nvrepro.paper.hamiltonian.filter_setup import filter_experiment
from nvrepro.paper.hamiltonian.point_order import update_order

Weighted = tuple[FloatArray, FloatArray | None]

EXPERIMENT = all_data()
LOG_LIKELIHOOD, PRIOR = EXPERIMENT.log_likelihood(), folded_prior(CONFIG["prior"]["bounds"])
SEEDS = range(5)


def from_cube(u: FloatArray) -> FloatArray:
    return PRIOR.low + u * (PRIOR.high - PRIOR.low)


def ours(seed: int, particles: int = CONFIG["posterior"]["particles"]) -> Weighted:
    options = {**CONFIG["posterior"], "particles": particles, "rng": np.random.default_rng(seed)}
    return sample_posterior(LOG_LIKELIHOOD, PRIOR, **options).samples, None


def with_filter(seed: int) -> Weighted:
    rng = np.random.default_rng(seed)
    order = update_order(EXPERIMENT.simulator, rng)
    run = filter_experiment(EXPERIMENT, CONFIG["prior"], CONFIG["smc_paper"], order, rng)
    return run.samples, run.weights


def with_dynesty(seed: int, live: int) -> Weighted:
    sampler = dynesty.NestedSampler(
        lambda x: LOG_LIKELIHOOD(x[None])[0],
        from_cube,
        len(PRIOR.names),
        nlive=live,
        sample="rwalk",
        rstate=np.random.default_rng(seed),
    )
    sampler.run_nested(print_progress=False)
    return sampler.results.samples, sampler.results.importance_weights()


def with_nautilus(seed: int, live: int) -> Weighted:
    sampler = nautilus.Sampler(
        from_cube, LOG_LIKELIHOOD, len(PRIOR.names), live, n_networks=0, vectorized=True, seed=seed
    )
    sampler.run(n_eff=1000, timeout=300)
    points, log_weights, _ = sampler.posterior()
    return points, np.exp(log_weights)


def moments(samples: FloatArray, weights: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    mean = np.average(samples, axis=0, weights=weights)
    return mean, np.sqrt(np.average((samples - mean) ** 2, axis=0, weights=weights))


def main() -> None:
    mean, sd = moments(*ours(len(SEEDS), particles=20_000))

    def trial(name: str, sampler: Callable[[int], Weighted]) -> tuple[float, bool]:
        runs = [timed(partial(sampler, seed)) for seed in SEEDS]
        good = sum(
            np.all(np.abs(m - mean) < 0.25 * sd) and np.all(np.abs(s / sd - 1) < 0.15)
            for m, s in (moments(*result) for result, _ in runs)
        )
        time = float(np.median([seconds for _, seconds in runs]))
        print(f"{name}: {time:.2f} s, accurate for {good} of {len(SEEDS)} seeds", flush=True)
        return time, good == len(SEEDS)

    base, _ = trial("posterior", ours)
    print(f"  {trial('smc_paper', with_filter)[0] / base:.1f} times ours")
    for name, sampler in (("dynesty", with_dynesty), ("nautilus", with_nautilus)):
        for live in (25, 50, 100, 200, 400, 800, 1600):
            time, accurate = trial(f"{name}, {live} live points", partial(sampler, live=live))
            if accurate:
                print(f"  {time / base:.1f} times ours")
                break


if __name__ == "__main__":
    main()

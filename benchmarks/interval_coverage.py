"""Do the intervals of `nvrepro fit` cover the truth, from a few counts per point to millions?

Each trial draws a truth from a range that labs meet, simulates a sweep whose brightness drifts,
and fits it with the default priors. The trials take turns among the three kinds of reference.

    python benchmarks/interval_coverage.py --trials 60
"""

import argparse
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.io.counts import Counts, References
from nvrepro.lab.fitting import PARTICLES, fit
from nvrepro.lab.result import Fit
from nvrepro.lab.simulate import simulate_counts
from nvrepro.lab.spin1 import fit_spin1
from nvrepro.physics.spin1 import rabi_probability, ramsey_probability

#: Ranges of the parameters whose intervals are counted, in MHz and µs.
TRUTHS: dict[str, dict[str, tuple[float, float]]] = {
    "rabi": {"frequency": (3, 25)},
    "ramsey": {"detuning": (3, 10), "hyperfine": (1.5, 3)},
    "decay": {"decay_time": (100, 400), "exponent": (1, 3)},
    "spin1": {
        "omega_e": (0, 10),
        "delta": (0, 5),
        "rabi": (0, 10),
        "hyperfine": (1.5, 3.5),
        "dephasing": (0.01, 1),
    },
}
COUNTS = (5, 300, 20_000, 3_000_000)
REFERENCES: tuple[References, ...] = ("bright_dark", "bright", "norm")
LEVELS = (0.68, 0.95)


@dataclass(frozen=True)
class Trial:
    #: The share of the posterior below the truth, for each counted parameter.
    ranks: FloatArray
    result: Fit

    def covered(self, level: float) -> FloatArray:
        return np.where(np.abs(self.ranks - 0.5) <= level / 2, 1.0, 0.0)


def trial(
    model: str,
    bright: float,
    index: int,
    seed: int,
    *,
    particles: int = PARTICLES,
    narrow: bool = False,
) -> Trial:
    rng = np.random.default_rng([seed, list(TRUTHS).index(model), int(bright), index])
    truth = {name: rng.uniform(*ends) for name, ends in TRUTHS[model].items()}
    dark_ratio, references = rng.uniform(0.4, 0.7), REFERENCES[index % len(REFERENCES)]

    def measure(p: FloatArray, t: FloatArray) -> Counts:
        return simulate_counts(
            p, t, rng, bright=bright, dark_ratio=dark_ratio, references=references, drift=0.02
        )

    if model == "spin1":
        t, waits = np.linspace(0.008, 0.8, 100), np.linspace(0.01, 2, 200)
        row = list(truth.values())
        rabi = measure(rabi_probability(row, t), t)
        ramsey = measure(ramsey_probability(row, waits, pulse=0.044), waits)
        result = fit_spin1(rabi, ramsey, pulse_ns=44, seed=index, particles=particles)
    else:
        counts = measure(*_curve(model, truth, rng))
        priors = TRUTHS[model] if narrow else {}
        result = fit(model, counts, priors=priors, seed=index, particles=particles)  # type: ignore[arg-type]
    return Trial(np.array([np.mean(result.samples[k] < v) for k, v in truth.items()]), result)


def _curve(
    model: str, truth: dict[str, float], rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Written out afresh, so that a slip in the fitted formulas shows as a loss of coverage."""
    if model == "rabi":
        t = np.linspace(0, 0.5, 150)
        wave = np.cos(2 * np.pi * truth["frequency"] * (t + rng.uniform(-0.005, 0.005)))
        shape = wave * np.exp(-rng.uniform(0, 2) * t)
    elif model == "ramsey":
        t = np.linspace(0, 2, 150)
        lines = truth["detuning"] + truth["hyperfine"] * np.array([[-1], [0], [1]])
        wave = np.cos(2 * np.pi * lines * (t + rng.uniform(0, 0.03))).mean(axis=0)
        shape = -wave * np.exp(-((rng.uniform(0.1, 0.6) * t) ** rng.uniform(1, 2)))
    else:
        t = np.linspace(0, 1000, 150)
        shape = np.exp(-((t / truth["decay_time"]) ** truth["exponent"]))
    return 0.5 + 0.48 * shape, t


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--models", nargs="+", choices=TRUTHS, default=list(TRUTHS))
    parser.add_argument("--counts", nargs="+", type=int, default=COUNTS)
    parser.add_argument("--narrow", action="store_true", help="use the truths' ranges as priors")
    options = parser.parse_args()
    print("| model | counts per point | in 68% | in 95% | misfit | not_converged | CPU s per fit |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for model in options.models:
        for bright in options.counts:
            start, shares = time.process_time(), []
            codes: Counter[str] = Counter()
            for index in range(options.trials):
                outcome = trial(model, bright, index, options.seed, narrow=options.narrow)
                shares.append([outcome.covered(level).mean() for level in LEVELS])
                codes.update({warning.code for warning in outcome.result.warnings})
            inner, outer = np.mean(shares, axis=0)
            seconds = (time.process_time() - start) / options.trials
            print(
                f"| `{model}` | {bright:,} | {inner:.0%} | {outer:.0%} | {codes['misfit']} "
                f"| {codes['not_converged']} | {seconds:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()

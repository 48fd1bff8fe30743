"""How often tomography's 95% intervals hold the truth, by kind of state and number of counts.

python benchmarks/tomography_coverage.py [TRIALS]
"""

import sys

import numpy as np

from nvrepro.arrays import ComplexArray
from nvrepro.inference.qutrit_states import random_states
from nvrepro.inference.tomography import standard_gates
from nvrepro.paper.drift.stage_tomography import diluted, study

BRIGHT_COUNTS = (1e3, 3e4, 3e6)


def ensembles(rng: np.random.Generator, n: int) -> dict[str, ComplexArray]:
    """The standard states are |0⟩, |±1⟩ and their equal superpositions in pairs."""
    kets = standard_gates()[np.arange(n) % 9, 1].conj()
    return {
        "pure": random_states(rng, n, rank=1),
        "standard": np.einsum("ni,nj->nij", kets, kets.conj()),
        "q = 0.98": diluted(random_states(rng, n, rank=1), 0.98),
        "q = 0.85": diluted(random_states(rng, n, rank=1), 0.85),
        "rank 2": random_states(rng, n, rank=2),
        "mixed": random_states(rng, n),
    }


def main(trials: int = 150) -> None:
    rng = np.random.default_rng(0)
    print("| state | bright counts | coordinates (95% interval) | purity | near_edge | failed |")
    for bright in BRIGHT_COUNTS:
        settings = {"bright": bright, "dark": 2 * bright / 3, "particles": 200, "moves": 6}
        for name, states in ensembles(rng, trials).items():
            found = study(states, settings, rng)
            held = found["coverage"]["at95"]
            low, high = held["interval"]
            print(
                f"| {name} | {bright:,.0f} | {held['mean']:.1%} ({low:.1%} to {high:.1%}) "
                f"| {found['purity_coverage']['mean']:.0%} | {found['near_edge']:.0%} "
                f"| {found['flagged']} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

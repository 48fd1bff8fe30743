"""The order in which the filter takes in the points: a shuffle of the two sweeps."""

import zlib

import numpy as np

from nvrepro.arrays import IntArray
from nvrepro.physics.spin1_dynamics import Simulator


def update_order(simulator: Simulator, rng: np.random.Generator) -> IntArray:
    """The points with each sweep's times ascending, and the two sweeps shuffled together."""
    is_rabi = rng.permutation(len(simulator)) < simulator.rabi_times.size
    order = np.empty(len(simulator), dtype=np.int64)
    order[is_rabi] = np.argsort(simulator.rabi_times)
    order[~is_rabi] = simulator.rabi_times.size + np.argsort(simulator.ramsey_waits)
    return order


def one_sweep_first(simulator: Simulator, first: str) -> IntArray:
    """The two most uneven shuffles: all of the `first` sweep, "rabi" or "ramsey", then the rest."""
    rabi = np.argsort(simulator.rabi_times)
    ramsey = simulator.rabi_times.size + np.argsort(simulator.ramsey_waits)
    return np.concatenate({"rabi": [rabi, ramsey], "ramsey": [ramsey, rabi]}[first])


def shuffle(simulator: Simulator, seed: int, number: int = 0) -> IntArray:
    """One of the build's numbered shuffles. Every dataset of Table 1 takes number 0.

    It depends on no job's stream and on no counts, so that jobs can share it.
    """
    return update_order(simulator, np.random.default_rng([seed, zlib.crc32(b"shuffle"), number]))

"""`nvrepro fit spin1` as a whole process, against importing NumPy, SciPy and Numba alone."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import all_data, timed


def main() -> None:
    experiment = all_data()
    simulator = experiment.simulator
    times = np.concatenate([simulator.rabi_times, simulator.ramsey_waits])
    table = np.column_stack([times, experiment.bright, experiment.dark, experiment.signal])
    with tempfile.TemporaryDirectory() as folder:
        fit = [
            sys.executable,
            "-m",
            "nvrepro",
            "fit",
            "spin1",
            f"--pulse-ns={1000 * simulator.pulse:g}",
        ]
        parts = np.split(table, [simulator.rabi_times.size])
        for name, rows in zip(("rabi", "ramsey"), parts, strict=True):
            path = Path(folder, f"{name}.csv")
            np.savetxt(path, rows, "%.10g", ",", header="time_us,bright,dark,signal", comments="")
            fit += [f"--{name}", str(path)]
        imports = [sys.executable, "-c", "import numpy, scipy, numba"]
        runs = [partial(subprocess.run, c, check=True, capture_output=True) for c in (fit, imports)]
        # In turn, so that a slow spell of the machine falls on both.
        whole, floor = np.min([[timed(run)[1] for run in runs] for _ in range(12)], axis=0)
    print(f"fit spin1: {whole:.2f} s; imports: {floor:.2f} s; ratio {whole / floor:.1f}")


if __name__ == "__main__":
    main()

"""Samples as netCDF, in the layout of ArviZ's InferenceData."""

import json
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nvrepro.io.output import writing

if TYPE_CHECKING:
    from nvrepro.lab.result import Fit

FORMAT_VERSION = 1


def package_version() -> str:
    try:
        return version("nvrepro")
    except PackageNotFoundError:
        return "unknown"


def write_samples(fit: "Fit", path: Path) -> None:
    """Each independent run is a chain. The order of draws within one has no meaning."""
    import h5netcdf

    about = {
        "format_version": FORMAT_VERSION,
        "inference_library": "nvrepro",
        "inference_library_version": package_version(),
        "summary": json.dumps(fit.to_dict()),
    }
    with writing(path) as scratch, h5netcdf.File(scratch, "w") as file:
        file.attrs.update(about)
        posterior = file.create_group("posterior")
        posterior.attrs.update(about)
        chains = {name: draws.reshape(fit._runs, -1) for name, draws in fit.samples.items()}
        for axis, size in zip(("chain", "draw"), next(iter(chains.values())).shape, strict=True):
            posterior.dimensions[axis] = size
            posterior.create_variable(axis, (axis,), data=np.arange(size))
        for name, draws in chains.items():
            variable = posterior.create_variable(name, ("chain", "draw"), data=draws)
            variable.attrs["unit"] = fit.parameters[name].unit or "1"
        observed = file.create_group("observed_data")
        for sweep in fit._problem.sweeps:
            prefix = f"{sweep.name}_" if len(fit._problem.sweeps) > 1 else ""
            axis = f"{prefix}time_us"
            observed.dimensions[axis] = sweep.times.size
            observed.create_variable(axis, (axis,), data=sweep.times)
            for role in ("signal", "bright", "dark", "norm"):
                if (counts := getattr(sweep.readout.counts, role)) is not None:
                    variable = observed.create_variable(prefix + role, (axis,), data=counts)
                    if role == "norm":
                        variable.attrs["window_ratio"] = sweep.readout.counts.window_ratio

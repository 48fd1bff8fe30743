"""The best readout window of Figure 6, with a slider for the overhead."""

import numpy as np

from nvrepro import style
from nvrepro.physics.optics import OpticalModel
from nvrepro.physics.photons import Detector, reference_counts
from nvrepro.physics.window import best_window, sensitivity
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, GridPanel, Series, Slider
from nvrepro.pipeline.store import Settings

_OVERHEADS = (0, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 300, 500, 1000)  # µs
_POINTS = 400


def grid(optics: Settings, window: Settings) -> Grid:
    model = OpticalModel(k=window["k"], variant=window["variant"], **optics)
    detector, fixed = Detector(**window["detector"]), window["fixed"]
    durations = np.linspace(0, window["longest"], _POINTS + 1)[1:]
    bright, dark = reference_counts(model, detector, durations)
    curves = [sensitivity(durations, bright, dark, overhead=t) for t in _OVERHEADS]
    fixed_counts = reference_counts(model, detector, fixed)
    at_fixed = np.array([[sensitivity(fixed, *fixed_counts, overhead=t)] for t in _OVERHEADS])
    optima = [best_window(model, detector, overhead=t) for t in _OVERHEADS]
    best = np.array([[optimum.duration] for optimum in optima])
    at_best = np.array([[optimum.sensitivity] for optimum in optima])

    windows = GridAxis("window Δt (µs)", [0, window["longest"]])
    counts = [
        Series("bright", durations, bright, style.COLOURS["bright"]),
        Series("dark", durations, dark, style.COLOURS["dark"], "dash"),
        Series(
            "", np.hstack([best, best]), [[o.dark, o.bright] for o in optima], style.BLUE, "dots"
        ),
    ]
    errors = [
        Series("sensitivity", durations, curves, style.GREY),
        Series("best window", best, at_best, style.BLUE, "dots"),
        Series(f"fixed window, {fixed:g} µs", [fixed], at_fixed, style.VERMILION, "cross", [10]),
    ]
    return Grid(
        sliders=[Slider("overhead T_{e}", [f"{t:g} µs" for t in _OVERHEADS])],
        panels=[
            GridPanel(windows, GridAxis("detections per shot", [0, 1.05 * bright.max()]), counts),
            GridPanel(windows, GridAxis("Δp √T (√µs)", at_best * [0, 2.5]), errors),
        ],
        readings=[
            f"The best window is {duration:.2f} µs. For the same error, the fixed one needs "
            f"{ratio**2:.2f} times the run time."
            for duration, ratio in np.hstack([best, at_fixed / at_best])
        ],
        start=(_OVERHEADS.index(10),),
        stills=[(_OVERHEADS.index(t),) for t in (0, 10, 1000)],
    )

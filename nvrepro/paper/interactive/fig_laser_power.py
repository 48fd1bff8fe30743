"""The populations of Figure 1, with a slider for the laser's power."""

import numpy as np

from nvrepro import style
from nvrepro.physics.optics import G0, LEVELS, OpticalModel, S, ground_state, pulse_response
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, GridPanel, Series, Slider, Style
from nvrepro.pipeline.store import Settings

_POWERS = (0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5)
_POINTS = 701
_LINES: dict[str, tuple[str, str, Style]] = {
    "g0": ("ground, 0", style.BLUE, "solid"),
    "g1": ("ground, ±1", style.VERMILION, "solid"),
    "e0": ("excited, 0", style.BLUE, "dash"),
    "e1": ("excited, ±1", style.VERMILION, "dash"),
    "s": ("singlet", style.GREEN, "dashdot"),
}


def grid(optics: Settings, pumping: Settings) -> Grid:
    pulse, powers = pumping["pulse"], sorted({*_POWERS, pumping["k"]})
    on, off, times = pulse["start"], pulse["stop"], np.linspace(0, pulse["end"], _POINTS)
    models = [OpticalModel(k=k, variant=pulse["variant"], **optics) for k in powers]
    thermal = ground_state(1 / 3)
    curves = np.array([pulse_response(model, thermal, times, on=on, off=off) for model in models])

    series = [Series("laser on", [on, on, off, off], [0, 1, 1, 0], style.GREY, "area", opacity=0.3)]
    for level, (label, colour, dashes) in _LINES.items():
        series.append(Series(label, times, curves[..., LEVELS.index(level)], colour, dashes))
    start = powers.index(pumping["k"])
    return Grid(
        sliders=[Slider("laser power k", [f"{k:g}" for k in powers])],
        panels=[
            GridPanel(GridAxis("time (µs)", [0, times[-1]]), GridAxis("population", [0, 1]), series)
        ],
        readings=[
            f"At the end, the ground state with spin 0 holds {curve[-1, G0]:.1%}. "
            f"The singlet holds at most {curve[:, S].max():.0%}."
            for curve in curves
        ],
        start=(start,),
        stills=[(powers.index(0.03),), (start,), (powers.index(3),)],
    )

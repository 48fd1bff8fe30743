"""Rabi and Ramsey curves over the data, with a slider for each parameter of the Hamiltonian."""

import numpy as np

from nvrepro.paper.hamiltonian.datasets import experiment_from
from nvrepro.paper.hamiltonian.sweep_panels import TIME_LABELS, by_sweep
from nvrepro.physics.spin1_dynamics import PARAMETERS, Simulator
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, GridPanel, Series, Slider
from nvrepro.pipeline.store import Result, Settings
from nvrepro.style import COLOURS, GREY

_LABELS = ("field ω_{e}", "offset |δΔ|", "drive Ω", "hyperfine A_{N}", "dephasing 1/T_{2}")
# Points on the Rabi and the Ramsey curve. With the stops below they nearly fill a figure's 2 MB.
_POINTS = 100, 200


def grid(prior: Settings, counts: Result, normalised: Result, posterior: Result) -> Grid:
    omega_e, delta, rabi, hyperfine, dephasing = fit = posterior["all"]["mean"]
    stops = [
        omega_e + 0.05 * np.arange(-4, 5),
        delta + 0.5 * np.arange(3),
        rabi + 0.15 * np.arange(-2, 3),
        hyperfine + 0.1 * np.arange(-2, 3),
        dephasing * np.array([0.25, 1, 4]),
    ]
    parameters = np.stack(np.meshgrid(*stops, indexing="ij"), axis=-1)

    measured = by_sweep(counts, normalised["datasets"]["all"]["p"])
    rabi_times, waits = times = [
        np.linspace(t[0], t[-1], points) for (t, _), points in zip(measured, _POINTS, strict=True)
    ]
    curves = np.split(
        Simulator(rabi_times, waits, counts["pulse"])(parameters), [_POINTS[0]], axis=-1
    )
    panels = [
        GridPanel(
            GridAxis(label, [0, t[-1]]),
            GridAxis("probability p", [-0.15, 1.15]),
            [
                Series(f"{counts['origin']} data", *data, GREY, "dots", size=[4]),
                Series("model", t, curve, COLOURS["posterior"]),
            ],
        )
        for label, data, t, curve in zip(TIME_LABELS, measured, times, curves, strict=True)
    ]

    experiment = experiment_from(counts, counts["datasets"]["all"], prior)
    squares = experiment.residuals(experiment.simulator(parameters)) ** 2
    sizes = [t.size for t, _ in measured]
    misfits = (part.sum(axis=-1) for part in np.split(squares, sizes[:1], axis=-1))

    def reading(of_rabi: float, of_ramsey: float) -> str:
        return f"Misfit χ²: Rabi {of_rabi:,.0f}, Ramsey {of_ramsey:,.0f}."

    start = tuple(int(np.abs(s - value).argmin()) for s, value in zip(stops, fit, strict=True))
    higher_field = list(start)
    higher_field[PARAMETERS.index("omega_e")] += 2
    return Grid(
        sliders=[
            Slider(label, [f"{value:.3f} MHz" for value in values])
            for label, values in zip(_LABELS, stops, strict=True)
        ],
        panels=panels,
        readings=np.vectorize(reading)(*misfits),
        start=start,
        stills=[start, tuple(higher_field)],
    )

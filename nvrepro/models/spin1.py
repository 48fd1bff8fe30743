"""The paper's spin-1 model, fitted to a Rabi and a Ramsey sweep together.

Numba and SciPy are imported only when it is used, since they take longer to load than most fits.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.inference.parameters import Parameter, Priors, Values, with_priors
from nvrepro.inference.prior import BoxPrior
from nvrepro.io.axes import TIME
from nvrepro.likelihoods.problem import Curve, Derived, Panel, Problem, observation_for
from nvrepro.likelihoods.sweep import Sweep
from nvrepro.models.model import Model, Option, Presentation, Trial, Variant
from nvrepro.physics.resonances import GYROMAGNETIC
from nvrepro.readout.dark_offset import as_read, dark_offset, dark_ratio

#: The paper's uniform prior in MHz, the default outside the workflow.
PAPER_BOUNDS = {
    "omega_e": (0.0, 10.0),
    "delta": (-5.0, 5.0),
    "rabi": (0.0, 10.0),
    "hyperfine": (1.5, 3.5),
    "dephasing": (0.01, 1.0),
}
# The default range of the field's spread: T2* from 0.45 µs up.
_SPREAD = (0.0, 0.5)


def folded(bounds: Mapping[str, Any]) -> dict[str, Any]:
    """The bounds with |δΔ| in place of δΔ where its range is symmetric.

    The likelihood is even in δΔ (erratum Q2), so this loses nothing and removes a mirror mode.
    """
    ends = bounds.get("delta")
    symmetric = isinstance(ends, tuple | list) and len(ends) == 2 and ends[0] == -ends[1] < 0
    return {**bounds, "delta": (0.0, bounds["delta"][1])} if symmetric else dict(bounds)


def folded_prior(bounds: Mapping[str, Sequence[float]]) -> BoxPrior:
    """The folded bounds as a prior. Parameters beyond the model's five follow them."""
    return BoxPrior(folded({name: bounds[name] for name in [*PAPER_BOUNDS, *bounds]}))


def problem(
    rabi: Sweep, ramsey: Sweep, *, priors: Priors, pulse_ns: float, dephasing: str = "lindblad"
) -> Problem:
    from nvrepro.likelihoods.paper import PaperObservation, paper_applies

    if not 0 < pulse_ns < 1e6:
        raise InputError(f"The pulse lasts {pulse_ns:g} ns.\nGive its length in ns, such as 44.")
    priors, pulse, static = folded(priors), pulse_ns / 1000, dephasing == "static"
    bounds = static_bounds(PAPER_BOUNDS, _SPREAD) if static else PAPER_BOUNDS
    physical = [
        Parameter(name, "MHz", low, high, natural=(0,), least=-np.inf if name == "delta" else 0)
        for name, (low, high) in folded(bounds).items()
    ]
    notes, derived = [], [Derived("field", "mT", lambda v: v["omega_e"] / GYROMAGNETIC)]
    if static:
        from nvrepro.physics.static_field import t2_star

        physical[-1] = replace(physical[-1], knee=_SPREAD[1] / 30)
        derived.append(Derived("t2_star", "us", lambda v: t2_star(v["field_spread"])))
        for offset, note in _too_bright(rabi, ramsey):
            physical.append(offset)
            notes.append(note)
    observations = [
        observation_for(s, free_scale=False, prefix=f"{s.name}_") for s in (rabi, ramsey)
    ]
    if set(priors) <= {p.name for p in physical} and paper_applies(rabi, ramsey):
        observations = [PaperObservation(s, prefix=f"{s.name}_") for s in (rabi, ramsey)]
    nuisances = [parameter for observation in observations for parameter in observation.parameters]
    return Problem(
        tuple(Panel(r, _curve(r.sweep, pulse, tuple(bounds))) for r in observations),
        with_priors((*physical, *nuisances), priors),
        tuple(bounds),
        landscape="rugged",
        upright=not (rabi.counts.values or ramsey.counts.values),
        notes=lambda _: notes,
        derived=tuple(derived),
        options={"pulse_ns": pulse_ns, "dephasing": dephasing},
    )


def static_bounds(bounds: Mapping[str, Any], spread: Sequence[float]) -> dict[str, Any]:
    """The bounds with the field's spread in place of the dephasing rate."""
    return {name: bounds[name] for name in PAPER_BOUNDS if name != "dephasing"} | {
        "field_spread": tuple(spread)
    }


def _too_bright(*sweeps: Sweep) -> Iterator[tuple[Parameter, str]]:
    """An offset of p for the sweep whose dark reference is clearly the brighter, with a note.

    The offset is a free parameter, since the two sweeps' contrasts may truly differ.
    """
    if any(s.counts.references != "bright_dark" or s.counts.values for s in sweeps):
        return
    ratios = [
        dark_ratio(np.asarray(s.counts.bright)[s.kept], np.asarray(s.counts.dark)[s.kept])
        for s in sweeps
    ]
    (true, _), (read, name) = sorted(zip(ratios, (s.name for s in sweeps), strict=True))
    if read[0] >= 1:
        return
    low, sd = dark_offset(read, true)
    if -0.25 < low < -3 * sd:
        yield (
            Parameter(f"{name}_p_low", "", 3 * low, -low),
            f"Dark over bright is {read[0]:.4f} in the {name.title()} sweep and {true[0]:.4f} in "
            f"the other. If that reference is too bright, p = 0 reads as {low:.3f} ± {sd:.3f} "
            f"there. {name}_p_low is what the signal counts say.",
        )


def trial(
    truth: Mapping[str, float],
    rng: np.random.Generator,
    pulse_ns: float,
    dephasing: str = "lindblad",
) -> Trial:
    from nvrepro.physics.spin1_dynamics import rabi_probability, ramsey_probability

    t, waits = np.linspace(0.008, 0.8, 100), np.linspace(0.01, 2, 200)
    rows, weights = np.array([list(truth.values())]), np.ones(1)
    if dephasing == "static":
        fields = np.linspace(-5, 5, 101)
        rows = rows * [1, 1, 1, 1, 0] + np.outer(truth["field_spread"] * fields, [1, 0, 0, 0, 0])
        weights = np.exp(-(fields**2) / 2)
    found = rabi_probability(rows, t), ramsey_probability(rows, waits, pulse=pulse_ns / 1000)
    return [(x, np.average(p, 0, weights)) for x, p in zip((t, waits), found, strict=True)]


MODEL = Model(
    "spin1",
    "the paper's spin-1 model",
    TIME,
    problem,
    trial,
    variants=(
        Variant("spin1", folded(PAPER_BOUNDS), {"pulse_ns": 44}),
        Variant(
            "spin1_static",
            folded(static_bounds(PAPER_BOUNDS, (0.03, 0.15))),
            {"pulse_ns": 44, "dephasing": "static"},
        ),
    ),
    sweeps=("rabi", "ramsey"),
    siblings=(("spin1", {"dephasing": "static"}), ("spin1", {"dephasing": "lindblad"})),
    options=(
        Option("pulse_ns", "length of a Ramsey pulse", float, "T", required=True),
        Option(
            "dephasing",
            "the paper's jump operator (default), or a field that is static within a shot",
            choices=("lindblad", "static"),
        ),
    ),
    presentation=Presentation(remarks={"field": "the component along one centre's axis"}),
)


def _evened(times: FloatArray) -> FloatArray:
    """The even grid behind times that were rounded for saving, which simulates 3 times faster."""
    even, step = np.linspace(times[0], times[-1], times.size, retstep=True)
    return even if np.abs(times - even).max() < 1e-3 * step else times


def _curve(sweep: Sweep, pulse: float, names: Sequence[str]) -> Curve:
    from nvrepro.physics.spin1_dynamics import Simulator
    from nvrepro.physics.static_field import StaticField

    def simulator(times: FloatArray) -> Callable[[FloatArray], FloatArray]:
        plain = Simulator(times, [], pulse) if sweep.name == "rabi" else Simulator([], times, pulse)
        return StaticField(plain) if "field_spread" in names else plain

    measured, prepared = sweep.settings, simulator(_evened(sweep.settings))

    def curve(v: Values, t: FloatArray) -> FloatArray:
        rows = np.hstack([v[name] for name in names])
        if t is measured:
            p = prepared(rows)
        elif t.size > measured.size / 12 and np.isin(t, measured).all():
            # Simulating a whole even sweep costs less than simulating an uneven part of it.
            p = prepared(rows)[:, np.searchsorted(measured, t)]
        else:
            p = simulator(t)(rows)
        return as_read(p, v[low]) if (low := f"{sweep.name}_p_low") in v else p

    return curve

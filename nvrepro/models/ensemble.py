"""The ODMR spectrum of an ensemble, whose centres lie along all four diagonals of the cube.

The spin Hamiltonian gives the eight lines from the field's vector and the zero-field splitting.
Each line also has its own offset and depth. Normal priors keep the offsets small and the depths
near their mean.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import Caveat
from nvrepro.inference.parameters import Priors, Values, with_priors
from nvrepro.io.axes import FREQUENCY
from nvrepro.likelihoods.problem import Derived, Panel, Problem, observation_for
from nvrepro.likelihoods.sweep import Sweep
from nvrepro.models.model import LineTable, Model, Presentation, Trial, Variant
from nvrepro.models.parts import sensitivity
from nvrepro.models.parts.ensemble_spectrum import (
    LINE_NAMES,
    OFFSETS,
    EnsembleSpectrum,
    centres,
    depths,
    field_vector,
)
from nvrepro.models.parts.ensemble_starts import ensemble_starts
from nvrepro.models.parts.lines import SHAPE, peaks_caveats
from nvrepro.models.parts.nuclei import LINES, SPLITTING, nucleus_option
from nvrepro.physics.resonances import GYROMAGNETIC, LARGEST_STRAIN_SPLITTING

_MAIN = ("field_magnitude", "field_y", "field_z", "zero_field_splitting")
# A line with less than this share of the mean depth counts as missing.
_FAINT = 0.1
_ASSUMPTIONS = (
    f"The field comes from the spin Hamiltonian, with {GYROMAGNETIC} MHz/mT. Its components are "
    "along the edges of the diamond's cube. The spectrum is the same for any order and any signs "
    "of them, so they are given in descending order and positive."
)


def problem(
    sweep: Sweep,
    *,
    priors: Priors,
    shape: str = "voigt",
    nucleus: str = "none",
    dwell_s: float | None = None,
) -> Problem:
    """The curve, the priors and the starting values for one `sweep`.

    Parameters
    ----------
    sweep, priors
        The spectrum, and the user's priors in place of defaults.
    shape, nucleus, dwell_s
        The model's options.
    """
    spectrum = EnsembleSpectrum(observation_for(sweep, free_scale=True), shape, nucleus)
    panel = Panel(spectrum.observation, spectrum.curve, spectrum.lines_alone, spectrum.each_line)
    found = Problem(
        (panel,),
        with_priors(tuple(spectrum.parameters()), priors),
        _MAIN,
        notes=partial(_notes, spectrum),
        derived=(*_derived(), *sensitivity.sensitivities(panel, dwell_s)),
        options={"shape": shape, "nucleus": nucleus} | ({"dwell_s": dwell_s} if dwell_s else {}),
        log_odds=spectrum.log_odds,
    )
    return replace(found, starts=ensemble_starts(spectrum, found))


def _derived() -> Iterator[Derived]:
    def rms_offset(v: Values) -> FloatArray:
        return np.sqrt(np.mean([v[name] ** 2 for name in OFFSETS], axis=0))

    def of_one_line(of_all: Callable[[Values], FloatArray], k: int, v: Values) -> FloatArray:
        return of_all(v)[..., k]

    number = partial(Derived, may_be_bound=False)
    yield number("field_x", "mT", lambda v: field_vector(v)[..., 0])
    yield number("line_offset", "MHz", rms_offset)
    for k, name in enumerate(LINE_NAMES):
        yield number(name, "MHz", partial(of_one_line, centres, k))
        yield number(f"depth_{name}", "", partial(of_one_line, depths, k))


def _notes(spectrum: EnsembleSpectrum, means: Mapping[str, float]) -> Iterator[str | Caveat]:
    """The assumptions of the fit, and warnings of what this spectrum cannot resolve."""
    sweep = spectrum.observation.sweep
    values = {name: np.array(mean) for name, mean in means.items()}
    source, places = sweep.counts.source, centres(values)
    yield _ASSUMPTIONS
    yield from peaks_caveats(source, spectrum.shape, means["depth"])
    is_swept = (sweep.grid[0] < places) & (places < sweep.grid[-1])
    sizes = depths(values) / (means["depth"] or 1.0)
    shows = is_swept & (sizes > _FAINT)
    seen = int((shows[:4] | shows[4:]).sum())
    dips = spectrum.count_dips(places[is_swept], sizes[is_swept].clip(0), means["width"])
    # If some lines lie outside the sweep, a dip may hold one orientation or several, so each dip
    # counts as one.
    if (seen := seen if is_swept.all() else min(seen, dips)) < 3:
        yield Caveat(
            "too_few_lines",
            f"{source}: the sweep tells apart only {seen} of the four orientations, and a "
            "field's vector needs three. Sweep further, or for one orientation use `fit odmr`.",
        )
    elif not is_swept.all():
        yield Caveat(
            "lines_outside",
            f"{source}: {np.sum(~is_swept)} of the 8 lines lie outside the sweep, so the field may "
            f"lean on the prior of zero_field_splitting. They span {places.min():.0f} to "
            f"{places.max():.0f} MHz.",
            serious=False,
        )
    splitting = 2 * places.std()
    if splitting < LARGEST_STRAIN_SPLITTING or (dips == 1 and is_swept.all()):
        yield Caveat(
            "near_zero_field",
            f"{source}: the field splits the lines by only about {splitting:.0f} MHz. Strain or a "
            "line's own shape can do as much, so the field is at most an upper limit. Add a bias "
            "field.",
        )
    elif dips < is_swept.sum():
        message = (
            f"{source}: {is_swept.sum()} lines merge into {dips} {'dips' if dips > 1 else 'dip'}. "
            "How they share them rests on the lines being of like depth and of one width."
        )
        if dips == 2 and is_swept.all():
            message += (
                " One centre would give the same dips in a field √3 times smaller: `fit odmr`."
            )
        yield Caveat("merged_lines", message, serious=False)


def trial(truth: Mapping[str, float], rng: np.random.Generator, nucleus: str = "none") -> Trial:
    """A spectrum for this `truth` and `nucleus`. `rng` draws the depths and the offsets."""
    y, z = truth["field_y"], truth["field_z"]
    field = 28.03 * np.array([np.sqrt(truth["field_magnitude"] ** 2 - y**2 - z**2), y, z])
    spin_z, spin_x = np.diag([1.0, 0, -1]), (np.eye(3, k=1) + np.eye(3, k=-1)) / np.sqrt(2)
    places = []
    for axis in np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3):
        zeeman = field @ axis * spin_z + np.linalg.norm(np.cross(field, axis)) * spin_x
        energies = np.linalg.eigvalsh(truth["zero_field_splitting"] * spin_z**2 + zeeman)
        places += list(energies[1:] - energies[0] + rng.normal(0, 0.3, 2))
    f = np.linspace(2690, 3070, 381 if nucleus == "none" else 951)
    lines = np.add.outer(places, SPLITTING[nucleus] * np.array(LINES[nucleus]))[..., None]
    dips = 1 / (1 + (2 * (f - lines) / truth["width"]) ** 2)
    return [(f, 1 - rng.uniform(0.3, 0.6, 8) @ dips.mean(axis=1))]


def _line_table(options: Mapping[str, object]) -> LineTable:
    headings = ("orientation", "lower line", "depth", "upper line", "depth")
    names = ("lower_{}", "depth_lower_{}", "upper_{}", "depth_upper_{}")
    return LineTable(headings, [[name.format(k) for name in names] for k in range(1, 5)])


_TRUTHS: dict[str, tuple[float, float]] = {
    "field_magnitude": (4.5, 5.5),
    "field_y": (1.8, 2.6),
    "field_z": (0.6, 1.2),
    "zero_field_splitting": (2868, 2873),
}
MODEL = Model(
    "ensemble",
    "the field's vector, from the dips of all four orientations",
    FREQUENCY,
    problem,
    trial,
    variants=(
        Variant("ensemble", _TRUTHS | {"width": (4, 9)}),
        Variant("ensemble_14n", _TRUTHS | {"width": (1, 2)}, {"nucleus": "14N"}),
    ),
    options=(SHAPE, nucleus_option("none"), sensitivity.DWELL),
    siblings=(
        ("ensemble", {"shape": "derivative"}),
        ("ensemble", {"nucleus": "14N"}),
        ("ensemble", {"nucleus": "15N"}),
    ),
    presentation=Presentation(
        leading=("field_magnitude", "field_x", "field_y", "field_z", "zero_field_splitting"),
        details=("offset_", "imbalance_", "depth", "depth_", "lower_", "upper_"),
        remarks={
            "field_x": "x ≥ y ≥ z; true order and signs unknown",
            "line_offset": "rms, from the Hamiltonian's lines",
        }
        | sensitivity.REMARKS,
        line_table=_line_table,
        marks={f"orientation {k}": (f"lower_{k}", f"upper_{k}") for k in range(1, 5)},
    ),
    is_adaptive=False,
)

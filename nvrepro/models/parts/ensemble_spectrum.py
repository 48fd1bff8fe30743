"""An ensemble's eight lines on a baseline: the curve and the priors of `fit ensemble`.

The lines are in the order of `ensemble_resonances`: the lower one of each orientation, and then
the upper ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.inference.parameters import Parameter, Values
from nvrepro.likelihoods.sweep import ObservationModel, filled_data
from nvrepro.models.parts.field_solutions import STRONGEST_FIELD
from nvrepro.models.parts.lines import baseline_parameters, deepest_line, shape_parameters
from nvrepro.models.parts.nuclei import LINES, SPLITTING
from nvrepro.models.parts.shapes import line_shape
from nvrepro.physics.resonances import ZERO_FIELD, ZERO_FIELD_SD, ensemble_resonances

LINE_NAMES = tuple(f"{branch}_{k}" for branch in ("lower", "upper") for k in range(1, 5))
OFFSETS = tuple(f"offset_{name}" for name in LINE_NAMES)
IMBALANCES = tuple(f"imbalance_{k}" for k in range(1, 8))

_PAIR = np.array([[1.0, 1.0], [1.0, -1.0]])
#: How each imbalance changes the eight depths, as shares of their mean. The first three tell the
#: orientations apart, the fourth the lower lines from the upper ones, and the rest single lines.
DEPTH_PATTERNS = np.kron(_PAIR, np.kron(_PAIR, _PAIR))[1:]
#: The prior sd of each imbalance. The polarisations of the light and of the microwaves favour some
#: orientations, and an antenna favours one side of the spectrum. With these sds, the sd of a line's
#: depth is half of the mean depth.
IMBALANCE_SDS = np.array([0.22, 0.22, 0.22, 0.25, 0.1, 0.1, 0.1])

# Strain, a gradient of the field and a lopsided line move a centre by about this much, in MHz.
_OFFSET_SD = 0.25
_LARGEST_OFFSET = 8.0
# People sweep where the lines are. So the log prior falls by this much for each line that lies
# outside the sweep.
_OUTSIDE_LOG_ODDS = np.log(3)
# People often align the field to an edge of the cubic cell. This share of the prior is uniform in
# the angle between the two, down to the best alignment that can be reached. The rest of the prior
# has the typical angle. Both angles are in radians.
_ALIGNED_SHARE, _BEST_ALIGNMENT, _TYPICAL_ANGLE = 0.5, 0.003, 0.5


def field_vector(v: Values) -> FloatArray:
    """The components x, y and z in mT, along a new last axis."""
    y, z = v["field_y"], v["field_z"]
    with np.errstate(invalid="ignore"):
        x = np.sqrt(v["field_magnitude"] ** 2 - y**2 - z**2)
    return np.stack([x, y, z], axis=-1)


def centres(v: Values) -> FloatArray:
    """The centres of the eight lines in MHz, with their offsets, along a new last axis."""
    ideal = ensemble_resonances(field_vector(v), v["zero_field_splitting"][..., None])
    return ideal + np.stack([v[name] for name in OFFSETS], axis=-1)


def depths(v: Values) -> FloatArray:
    """The depths of the eight lines, along a new last axis."""
    imbalances = np.stack([v[name] for name in IMBALANCES], axis=-1)
    return v["depth"][..., None] * (1 + imbalances @ DEPTH_PATTERNS)


@dataclass(frozen=True)
class EnsembleSpectrum:
    """The model for one sweep and one set of options."""

    observation: ObservationModel
    shape: str
    nucleus: str

    def curve(self, v: Values, x: FloatArray) -> FloatArray:
        """The whole spectrum at the frequencies `x`, with a row for each row of values."""
        settings = self.observation.sweep.settings
        along = (x - settings[0]) / np.ptp(settings) - 0.5
        return v["baseline"] + v["tilt"] * along + self.lines_alone(v, x)

    def lines_alone(self, v: Values, x: FloatArray) -> FloatArray:
        """The sum of the eight lines, without the baseline."""
        profiles = self.profiles(centres(v)[:, 0], v, x)
        return (-depths(v).astype(np.float32) @ profiles)[:, 0]

    def each_line(self, v: Values, x: FloatArray) -> FloatArray:
        """A row for each line within the sweep, for the diagnostics.

        The fitted field does not depend on any single line, so a weak line is drawn as deep as the
        mean.
        """
        places, mean = centres(v)[:, 0], v["depth"].item()
        heights = mean * np.maximum(depths(v)[0, 0] / (mean or 1.0), 1)
        rows = -heights[:, None] * self.profiles(places, v, x)[0]
        is_swept = (x[0] < places[0]) & (places[0] < x[-1])
        return rows[is_swept] if is_swept.any() else rows

    def profiles(self, places: FloatArray, v: Values, x: FloatArray) -> FloatArray:
        """Lines of height 1 at the rows of `places`, as (row, line, frequency)."""
        # Frequencies are measured from the sweep's start, so that single precision, which is much
        # faster, is enough.
        first, multiplet = self.observation.sweep.settings[0], LINES[self.nucleus]
        near = (x - first).astype(np.float32)
        scale = (1 / (v["width"][..., None] + 1e-30)).astype(np.float32)
        blend = np.asarray(v.get("blend", 0), np.float32)[..., None]
        parts = []
        for m in multiplet:
            z = near - (places - first + m * v.get("hyperfine", 0)).astype(np.float32)[..., None]
            z *= scale
            parts.append(line_shape(self.shape, z, blend))
        return parts[0] if len(parts) == 1 else np.mean(parts, axis=0)

    def count_dips(self, places: FloatArray, sizes: FloatArray, width: float) -> int:
        """The number of minima that lines of these `sizes` and `width` make at these `places`."""
        # A multiplet counts as one line that is as wide as all of it.
        width += SPLITTING[self.nucleus] * np.ptp(LINES[self.nucleus])
        x = np.unique(places[:, None] + width * np.linspace(-1, 1, 41))
        heights = sizes @ (1 / (1 + (2 * (x - places[:, None]) / width) ** 2))
        return int(np.sum((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])))

    def log_odds(self, v: Values) -> FloatArray:
        """For each row of values, the log prior's terms for how people set up a measurement.

        People sweep where the lines are, and often align the field to an edge of the cubic cell.
        Alignment to a diagonal needs no term: the ranges of y and z shrink to a point there, which
        already favours it.
        """
        angle = np.hypot(v["field_y"], v["field_z"]) / v["field_magnitude"]
        aligned = np.log(
            1 - _ALIGNED_SHARE + _ALIGNED_SHARE * _TYPICAL_ANGLE / (angle + _BEST_ALIGNMENT)
        )
        return aligned[:, 0] + self.log_odds_at(centres(v)[:, 0], v["width"])

    def log_odds_at(self, places: FloatArray, widths: FloatArray) -> FloatArray:
        """The log prior's penalty for lines outside the sweep. It is full from one width out."""
        first, last = self.observation.sweep.grid[[0, -1]]
        beyond = np.maximum(first - places, places - last) / widths
        return -_OUTSIDE_LOG_ODDS * beyond.clip(0, 1).sum(axis=1)

    def parameters(self) -> Iterator[Parameter]:
        """All the parameters, with their default priors."""
        yield from _field_parameters()
        ends = ZERO_FIELD - 15 * ZERO_FIELD_SD, ZERO_FIELD + 15 * ZERO_FIELD_SD
        yield Parameter("zero_field_splitting", "MHz", *ends, sd=ZERO_FIELD_SD, least=0)
        deepest = deepest_line(self.observation, self.nucleus)
        yield Parameter("depth", "", -deepest, deepest)
        yield from shape_parameters(self.observation.sweep, self.shape, self.nucleus)
        for name in OFFSETS:
            ends = -_LARGEST_OFFSET, _LARGEST_OFFSET
            yield Parameter(name, "MHz", *ends, sd=_OFFSET_SD, pooled=True)
        for name, sd in zip(IMBALANCES, IMBALANCE_SDS.tolist(), strict=True):
            yield Parameter(name, "", -1.5, 1.5, sd=sd)
        yield from baseline_parameters(filled_data(self.observation))
        yield from self.observation.parameters


def _field_parameters() -> Iterator[Parameter]:
    """The field's magnitude, and its components z and y in ranges that keep x ≥ y ≥ z."""

    def largest_z(v: Values) -> FloatArray:
        return v["field_magnitude"] / np.sqrt(3)

    def range_of_y(v: Values) -> FloatArray:
        largest = np.sqrt(np.maximum(v["field_magnitude"] ** 2 - v["field_z"] ** 2, 0) / 2)
        return np.maximum(largest - v["field_z"], 1e-12)

    yield Parameter(
        "field_magnitude", "mT", 1e-6, STRONGEST_FIELD, knee=0.1, natural=(1e-6,), least=0
    )
    yield Parameter(
        "field_z",
        "mT",
        0,
        1,
        period=largest_z,
        remark="uniform from 0 to field_magnitude/√3",
        natural=(0, 1),
        least=0,
    )
    yield Parameter(
        "field_y",
        "mT",
        0,
        1,
        period=range_of_y,
        shift=lambda v: v["field_z"],
        remark="uniform from field_z to where it equals field_x",
        natural=(0, 1),
        least=0,
    )

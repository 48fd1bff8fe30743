"""A fit as plain data: what is printed, saved and pickled."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from nvrepro.arrays import FloatArray, IntArray
from nvrepro.errors import Caveat
from nvrepro.lab.summaries import Mode, Summary
from nvrepro.likelihoods.sweep import Sweep
from nvrepro.models.catalogue import MODELS
from nvrepro.models.model import Presentation

JSON_VERSION = 1


@dataclass(eq=False, repr=False, frozen=True)
class Record:
    model: str
    #: The summary of each parameter, in the main mode if there are several.
    parameters: dict[str, Summary]
    #: Functions of the parameters, such as the length of a π pulse.
    derived: dict[str, Summary]
    #: The model's options, as they were given or chosen.
    options: dict[str, Any]
    #: The parameters and derived numbers that the data limit on one side only, each with that side:
    #: "lower" or "upper".
    bounds: dict[str, str]
    #: Heaviest first; empty if there is only one.
    modes: tuple[Mode, ...]
    #: Equal-weight draws of each free parameter, from all the modes.
    samples: dict[str, FloatArray]
    priors: dict[str, str]
    level: float
    chi2: float
    degrees_of_freedom: int
    likelihood: str
    seed: int
    warnings: tuple[Caveat, ...]
    notes: tuple[str, ...]
    #: The data, with the wild points left out.
    _sweeps: tuple[Sweep, ...]
    #: The ends of each prior, which are equal for a parameter that is fixed.
    _ranges: Mapping[str, tuple[float, float]]
    #: The number of the sampler's runs that `samples` holds.
    _runs: int
    #: The draws of the derived numbers, beside `samples`. Earlier releases did not save them.
    _derived_draws: dict[str, FloatArray] | None = None
    #: The index in `modes` of each draw's mode, or −1. Earlier releases did not save it either.
    _mode_of_draw: IntArray | None = None

    @property
    def _presentation(self) -> Presentation:
        return MODELS[self.model].presentation if self.model in MODELS else Presentation()

    @property
    def _points_used(self) -> int:
        return sum(int(sweep.kept.sum()) for sweep in self._sweeps)

    @property
    def _knows_noise(self) -> bool:
        return all(sweep.knows_noise for sweep in self._sweeps)

    @property
    def _reading_notes(self) -> list[str]:
        return [note for sweep in self._sweeps for note in sweep.counts.notes]

    @property
    def chi2_reduced(self) -> float:
        """χ² per degree of freedom at the best fit. It is near 1 if the stated noise is all."""
        return self.chi2 / self.degrees_of_freedom

    def to_dict(self) -> dict[str, Any]:
        """What `nvrepro fit --json` prints."""
        return {
            "format_version": JSON_VERSION,
            "model": self.model,
            "parameters": {name: asdict(summary) for name, summary in self.parameters.items()},
            "derived": {name: asdict(summary) for name, summary in self.derived.items()},
            "options": dict(self.options),
            "bounds": dict(self.bounds),
            **({"modes": [asdict(mode) for mode in self.modes]} if self.modes else {}),
            "level": self.level,
            "priors": dict(self.priors),
            "chi2_reduced": self.chi2_reduced,
            "degrees_of_freedom": self.degrees_of_freedom,
            "likelihood": self.likelihood,
            "seed": self.seed,
            "warnings": [asdict(warning) for warning in self.warnings],
            "notes": list(self.notes),
        }


def from_dict(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The public fields, less `samples`, from the JSON of any release."""

    def summaries(found: Mapping[str, Any]) -> dict[str, Summary]:
        return {name: Summary(**numbers) for name, numbers in found.items()}

    same = ("model", "priors", "level", "degrees_of_freedom", "likelihood", "seed")
    return {name: summary[name] for name in same} | {
        "parameters": summaries(summary["parameters"]),
        "derived": summaries(summary.get("derived", {})),
        "options": summary.get("options", {}),
        "bounds": summary.get("bounds", {}),
        "modes": tuple(
            Mode(m["weight"], summaries(m["parameters"]), summaries(m.get("derived", {})))
            for m in summary.get("modes", ())
        ),
        "chi2": summary["chi2_reduced"] * summary["degrees_of_freedom"],
        "warnings": tuple(Caveat(**warning) for warning in summary["warnings"]),
        "notes": tuple(summary["notes"]),
    }

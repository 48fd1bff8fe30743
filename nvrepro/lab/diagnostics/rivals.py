"""Other models fitted to the same sweeps, and `other_model` if a sibling fits far better."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nvrepro.errors import Caveat, InputError
from nvrepro.inference.parameters import Priors
from nvrepro.io.output import for_people, listed
from nvrepro.lab.diagnostics.thresholds import MOVED_SDS, SIBLING_ODDS, SIGNAL_ODDS
from nvrepro.lab.summaries import Summary
from nvrepro.likelihoods.optimum import Optimum, search
from nvrepro.models.catalogue import MODELS
from nvrepro.models.model import Alternative, Model

# The search's effort for a rival, as a share of that for the user's model. If the search misses a
# rival's peak, the only loss is that no warning names the rival.
_EFFORT = 0.5


@dataclass(frozen=True)
class Rival:
    """The best fit of another model, or of the same one with other options."""

    #: How to ask for it, such as "--nucleus none".
    words: str
    log_evidence: float
    #: The best value of each parameter.
    values: dict[str, float]
    #: The main parameters' values, in words.
    numbers: str


def fit_rivals(
    alternatives: Sequence[Alternative],
    model: Model,
    priors: Priors,
    options: Mapping[str, Any],
    fitted: Optimum,
) -> Iterator[Rival]:
    """Search for the best fit of each of the `alternatives`.

    Parameters
    ----------
    alternatives
        The name of a model, and the options to change.
    model, priors, options, fitted
        The user's model, what they gave it, and its best fit.
    """
    sweeps = [panel.sweep for panel in fitted.problem.panels]
    # No warning names a rival whose log evidence is below this.
    floor = fitted.log_evidence - SIGNAL_ODDS
    for name, change in alternatives:
        other, same_model = MODELS[name], name == model.name
        if same_model and change.items() <= fitted.problem.options.items():
            continue
        # The user's priors may name a parameter that these options lack, which rules them out.
        with suppress(InputError):
            if same_model:
                problem = other.problem(*sweeps, priors=priors, **{**options, **change})
            else:
                problem = other.problem(*sweeps, priors={}, **change)
            if other.sweeps:
                # A simulation is slow to search, and its sibling lies close by.
                problem = replace(problem, starts=fitted.values)
            rng = np.random.default_rng(0)
            best = search(problem, rng, known=[fitted.values], effort=_EFFORT, floor=floor)
            if best.problem.main:
                yield _rival(other.flags(change) if same_model else f"`fit {name}`", best)


def better_sibling(
    siblings: Sequence[Rival], optimum: Optimum, main: Mapping[str, Summary]
) -> Caveat | None:
    """A warning that names the best of the `siblings`, if it clearly beats the `optimum`.

    It is serious if it would move one of the `main` parameters.
    """
    best = max(siblings, key=lambda rival: rival.log_evidence, default=None)
    if best is None or best.log_evidence < optimum.log_evidence + SIBLING_ODDS:
        return None
    moves = (abs(best.values.get(name, np.inf) - s.mean) / s.sd for name, s in main.items() if s.sd)
    message = f"With {best.words} the fit is far better, and gives {best.numbers}."
    return Caveat("other_model", message, serious=max(moves, default=0) > MOVED_SDS)


def _rival(words: str, best: Optimum) -> Rival:
    values = {name: float(column[0, 0]) for name, column in best.values.items()}
    found = [p for p in best.problem.free if p.name in best.problem.main]
    numbers = [f"{p.name} {values[p.name]:.5g} {for_people(p.unit)}" for p in found]
    return Rival(words, best.log_evidence, values, listed(numbers))

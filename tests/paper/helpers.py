"""What the tests of derivations and claims share."""

from pathlib import Path

import numpy as np
import yaml

CONFIG = yaml.safe_load((Path(__file__).parents[2] / "workflow/config.yaml").read_bytes())


def evaluate(expression, **values):
    """A SymPy expression as numbers, with the `values` of its symbols by name."""
    numbers = {symbol: values[symbol.name] for symbol in expression.free_symbols}
    return np.array(expression.subs(numbers), dtype=float)


def verdicts(claims):
    return {claim.id: claim.verdict for claim in claims}

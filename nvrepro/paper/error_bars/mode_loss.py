"""When a run of the filter has lost the posterior's mode, and when it has settled in it."""

from dataclasses import dataclass

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.physics.spin1_dynamics import PARAMETERS

# The modes are aliases of these. δΔ is too broad to tell them apart, and the dephasing too small.
_FREQUENCIES = [PARAMETERS.index(name) for name in ("omega_e", "rabi", "hyperfine")]


@dataclass(frozen=True)
class MainMode:
    """All that lies within `reach` of `centre` in ω_e, Ω and A_N. Both are in MHz."""

    centre: FloatArray
    reach: float

    def miss(self, mean: FloatArray) -> float:
        """The largest error among the three frequencies."""
        return float(np.abs(mean - self.centre)[_FREQUENCIES].max())

    def lost(self, mean: FloatArray) -> bool:
        return self.miss(mean) > self.reach

    def settled(self, mean: FloatArray, sd: FloatArray) -> bool:
        """The cloud lies in the mode, out to one standard deviation from its mean."""
        return bool(np.all((np.abs(mean - self.centre) + sd)[_FREQUENCIES] <= self.reach))

    def history(self, means: FloatArray, sds: FloatArray) -> tuple[bool, bool]:
        """Whether a run ever settled, and whether it ended lost."""
        return any(map(self.settled, means, sds)), self.lost(means[-1])

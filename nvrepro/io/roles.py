"""The axis and the signal, where no name or option gives them and yet they are evident.

A table's columns and a file's arrays both become a `Candidate`, and are judged by the same rules.
"""

import re
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nvrepro.arrays import FloatArray
from nvrepro.errors import InputError
from nvrepro.io.axes import AXES, FREQUENCY, Axis
from nvrepro.io.headings import axis_of, is_rate, names_clock, names_error, names_index, role_of
from nvrepro.io.layout import Layout
from nvrepro.io.patterns import run_patterns
from nvrepro.io.text import printable, some
from nvrepro.io.units import nv_unit
from nvrepro.io.unsettled import Unsettled

#: The role of the axis, where only its heading or an option can say which kind it is.
AXIS = "axis"
AXIS_ROLES = ("time", "frequency", AXIS)

# In fewer rows than this, counts may rise steadily by chance.
_TELLING_ROWS = 5
_MOST_NAMED = 4
# The words that suggest a signal, when one has to be guessed.
_SIGNAL_WORDS = re.compile("count|data|intens|fluor|photon|sig", re.IGNORECASE)
# A signal has at least this share of its reference's counts.
_DIMMEST_SIGNAL = 0.5
# Two candidates whose `smoothness` differs by less than this count as equally smooth.
_AS_SMOOTH = 0.2


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column or an array of numbers that has no role yet."""

    #: What a user types to choose the candidate.
    key: str
    #: What a message calls the candidate.
    label: str
    #: Its heading, or its key's last part with any unit.
    heading: str
    #: The shape, without the sides of length 1.
    shape: tuple[int, ...]
    #: Its finite numbers, if it is a single row.
    numbers: FloatArray | None
    #: Whether its place alone marks it as an index, as pandas' unheaded first column is.
    placed_as_index: bool = False
    #: Whether the file says that it is an axis of some array.
    is_scale: bool = False

    @property
    def varies(self) -> bool:
        return self.numbers is None or self.numbers.size == 1 or bool(np.ptp(self.numbers) > 0)

    @cached_property
    def steps(self) -> FloatArray:
        """The steps between distinct values, in the order in which the values first appear."""
        if self.numbers is None:
            return np.array([1.0, -1.0])
        first = np.unique(self.numbers, return_index=True)[1]
        return np.diff(self.numbers[np.sort(first)])

    @property
    def is_steady(self) -> bool:
        """Whether it goes one way, as an axis does, even if it is swept several times."""
        return self.varies and bool((self.steps > 0).all() or (self.steps < 0).all())

    @property
    def rises(self) -> bool:
        return self.is_steady and bool((self.steps > 0).all())

    @property
    def is_even(self) -> bool:
        """Whether the steps are equal to within a tenth, which allows for rounding."""
        return self.steps.size > 1 and bool(np.ptp(self.steps) < 0.1 * abs(self.steps.mean()))

    @property
    def counts_rows(self) -> bool:
        """Whether it goes up in ones from 0 or 1, perhaps afresh in each run."""
        if (numbers := self.numbers) is None or numbers.size < 3 or numbers[0] not in (0, 1):
            return False
        follows = np.diff(numbers) == 1
        return bool(follows[:2].all() and (follows | (numbers[1:] == numbers[0])).all())

    @property
    def is_index(self) -> bool:
        """Whether it numbers the rows. It must be whole, as pandas also calls an axis "index"."""
        if not (self.placed_as_index or names_index(self.heading)):
            return False
        numbers = self.numbers
        return numbers is None or (np.array_equal(numbers, np.rint(numbers)) and self.is_steady)

    @property
    def is_clock(self) -> bool:
        """Whether it is a timestamp: by its heading, or as s or ms since 1970 or LabVIEW's 1904."""
        if names_clock(self.heading) or self.numbers is None:
            return names_clock(self.heading)
        first, steps = self.numbers[0], np.diff(self.numbers)
        epoch = 1e9 < first < 5e9 or 1e12 < first < 5e12
        ticks = steps.size >= _TELLING_ROWS and (steps >= 0).all() and steps.sum() < 1e-3 * first
        return bool(epoch and ticks)

    @property
    def kind(self) -> Axis | None:
        """The axis that its heading names. Counts per second are no time."""
        return None if is_rate(self.heading) and not self.is_steady else axis_of(self.heading)

    @property
    def is_in_nv_range(self) -> bool:
        return self.numbers is not None and nv_unit(self.numbers) is not None

    @property
    def smoothness(self) -> float:
        """The correlation of each point with the next, which is near zero for noise alone."""
        if self.numbers is None or self.numbers.size < 2 * _TELLING_ROWS or not self.varies:
            return -1.0
        centred = (self.numbers - self.numbers.mean()) / np.ptp(self.numbers)
        return float(centred[1:] @ centred[:-1] / (centred @ centred))


def shape_matches(axis: tuple[int, ...], signal: tuple[int, ...]) -> bool:
    """Whether an `axis` of that shape could belong to a `signal` of that shape."""
    return axis == signal or (len(axis) == 1 and axis[0] in signal)


def evident_axis(
    free: Sequence[Candidate], layout: Layout, where: str, *, has_signal: bool, is_pair: bool
) -> Candidate | None:
    """The one of the `free` candidates that is the axis, if any is.

    Parameters
    ----------
    free
        Those that have no role, and whose shape suits a signal.
    layout, where
        The user's options, and the place in the file for an error.
    has_signal
        Whether the signal is known already, and so is none of them.
    is_pair
        Whether the file holds just two columns. One is then the axis, even if it is in no order.
    """
    wanted, headed = layout.wanted_axis, [x for x in free if x.kind]
    if has_signal and not wanted and not (is_pair and headed):
        return None
    if is_pair and (headed or not _signal_and_reference(free)):
        likeliest = _preferring(list(free), lambda x: bool(role_of(x.heading)))
        likeliest = _preferring(likeliest, lambda x: x in headed or x.is_scale)
        return next(iter(_preferring(likeliest, lambda x: x.is_even or x.rises)), None)
    foreign = [x for x in free if wanted and x.kind not in (None, wanted)]

    def is_swept(x: Candidate) -> bool:
        if wanted == FREQUENCY and x.is_even and x.is_in_nv_range:
            # A narrow sweep in hertz looks like a clock or an index. Only its range and its even
            # steps tell it apart.
            return not names_clock(x.heading)
        if x.is_clock or x.is_index:
            return False
        if x in headed or x.is_scale:
            return x.varies and x.numbers is not None
        # A clean decay is monotonic too, and must not stand in for an axis of the wrong kind.
        return x.is_even or (x.is_steady and not foreign and (x.rises or has_signal))

    possible = [x for x in free if x not in foreign and is_swept(x)]
    possible = _preferring(possible, lambda x: x in headed)
    possible = _preferring(possible, lambda x: wanted == FREQUENCY and x.is_in_nv_range)
    possible = _preferring(possible, lambda x: x.is_scale)
    possible = _preferring(possible, lambda x: not x.counts_rows)
    possible = _preferring(possible, lambda x: x.is_even)
    if len(possible) > 1 and not layout.has_span:
        roles = [axis.name for axis in ([wanted] if wanted else AXES)]
        raise several(possible, "axis", roles, where)
    return possible[0] if possible else None


def evident_signal(free: Sequence[Candidate], where: str) -> Candidate:
    """The one of the `free` candidates that is the signal. `where` is the place for an error."""
    possible = [x for x in free if may_be_signal(x)]
    possible = _preferring(possible, lambda x: not role_of(x.heading) and not x.kind)
    possible = _preferring(possible, lambda x: not x.is_even)
    possible = _preferring(possible, lambda x: not names_error(x.heading))
    if len(possible) > 1:
        raise several(possible, "signal", ["signal"], where)
    if not possible:
        raise InputError(
            f"{where}: nothing in it can be the signal, which is no axis, reference, timestamp, "
            "index or constant.\nCheck that this is the file of the sweep, or name the signal "
            "with --signal-column."
        )
    return possible[0]


def may_be_signal(x: Candidate) -> bool:
    """Whether the candidate `x` is no constant, clock, index or axis."""
    if not x.varies or x.is_clock or x.counts_rows or x.is_index or x.is_scale:
        return False
    # A second axis, such as the time since the start.
    return not (role_of(x.heading) and x.rises and x.shape[0] >= _TELLING_ROWS)


def several(
    contenders: Sequence[Candidate], what: str, roles: Sequence[str], where: str
) -> Unsettled:
    """The error for `contenders` that could each be `what`. It offers the options of `roles`."""
    guess = (
        _guess_at_signal(contenders)
        if what == "signal"
        else {f"{roles[0]}_column": contenders[0].key}
    )
    flags = " or ".join(f"--{role}-column" for role in roles)
    example = shlex.quote(printable(guess[f"{roles[0]}_column"][:100]))
    return Unsettled(
        f"{where}: {some([x.label for x in contenders], _MOST_NAMED)} could each be the {what}.\n"
        f"Choose, as in {flags} {example}.",
        **guess,
    )


def _guess_at_signal(contenders: Sequence[Candidate]) -> dict[str, str]:
    """The options that a user would most likely give. They are offered, and never acted on."""
    patterns = run_patterns([x.heading if x.key.isdecimal() else x.key for x in contenders])
    references = [p for p in patterns if re.search("ref|norm", p, re.IGNORECASE)]
    if signals := [p for p in patterns if p not in references]:
        return dict(zip(("signal_column", "norm_column"), [signals[0], *references], strict=False))
    if pair := _signal_and_reference(contenders):
        return {"signal_column": pair[0].key, "norm_column": pair[1].key}
    likely = _preferring(list(contenders), lambda x: bool(_SIGNAL_WORDS.search(x.heading + x.key)))
    smoothest = max(x.smoothness for x in likely)
    return {"signal_column": next(x.key for x in likely if x.smoothness >= smoothest - _AS_SMOOTH)}


def _signal_and_reference(contenders: Sequence[Candidate]) -> list[Candidate]:
    """Two candidates as [signal, reference], if both are level and one is a little dimmer."""
    rows = [x.numbers for x in contenders if x.numbers is not None and not x.is_even]
    if not len(contenders) == len(rows) == 2 or rows[0].size != rows[1].size:
        return []
    if np.allclose(rows[0], rows[1], rtol=1e-9, atol=0):
        return []
    dim, bright = sorted((0, 1), key=lambda k: rows[k].mean())
    is_level = all(row.min() > _DIMMEST_SIGNAL * rows[bright].max() > 0 for row in rows)
    return (
        [contenders[dim], contenders[bright]]
        if is_level and not contenders[bright].is_steady
        else []
    )


def taken_as(source: str, axis: Candidate | None, signal: Candidate | None) -> list[str]:
    """The note that says which candidates of the file `source` were taken, if any were."""
    chosen = {"axis": axis, "signal": signal}
    phrases = [f"{x.label} is taken as the {role}" for role, x in chosen.items() if x]
    return [f"{source}: {', and '.join(phrases)}."] if phrases else []


def _preferring(
    candidates: list[Candidate], is_preferred: Callable[[Candidate], bool]
) -> list[Candidate]:
    """The `candidates` for which `is_preferred` is true, or all of them if it is true for none."""
    return [x for x in candidates if is_preferred(x)] or candidates

"""What a column's heading says about its role."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from nvrepro.io.axes import FREQUENCY, TIME, Axis
from nvrepro.io.patterns import is_pattern, run_label
from nvrepro.io.units import SPELLINGS, plain, unit_of, words

ROLES = ("time", "frequency", "signal", "bright", "dark", "norm", "error", "run")

_SPELLINGS, _HERTZ = SPELLINGS[TIME], SPELLINGS[FREQUENCY]
_FREQUENCY_WORDS = {"frequency", "frequencies", "freq", "freqs", "frequenz", "fréquence"}
_FREQUENCY_WORDS |= {"frequence", "frecuencia", "frequenza"}
# These words name a frequency only if the heading also has a unit of frequency.
_SWEPT_WORDS = {"f", "ν", "nu", "x", "mw", "rf", "microwave", "detuning", "detunings", "controlled"}
_TIME_WORDS = {"time", "times", "t", "tau", "taus", "τ", "delay", "wait", "duration"}
_TIME_PHRASES = {"pulse length", "pulse width", "window", "controlled variable"}
_COUNT_WORDS = {"count", "counts", "cts", "photons", "total", "sum", "raw"}
_ERRORS = (
    "error",
    "err",
    "errors",
    "std error",
    "standard error",
    "stderr",
    "sem",
    "sd",
    "std",
    "sigma",
    "uncertainty",
)
# A column called just "reference" may or may not be a bright one, and a norm assumes less.
_HEADINGS = {
    "signal": ("signal", "sig", "signals"),
    "bright": ("bright", "bright ref", "bright reference", "ref bright", "reference bright"),
    "dark": ("dark", "dark ref", "dark reference", "ref dark", "reference dark"),
    "norm": ("norm", "ref", "reference"),
    "error": (*_ERRORS, *(f"{a} {b}" for a in ("signal", "sig") for b in _ERRORS)),
    "run": ("run", "run id", "run number", "label"),
}
_ROLE_OF = {heading: role for role, headings in _HEADINGS.items() for heading in headings}
_ERROR_WORDS = {*_ERRORS, "stdev", "stddev", "deviation", "variance", "yerr", "erreur", "fehler"}
_CLOCK_WORDS = {"timestamp", "timestamps", "stamp", "date", "datetime", "epoch", "unix", "utc"}
_INDEX_WORDS = {
    "index",
    "idx",
    "row",
    "point",
    "step",
    "sample",
    "iteration",
    "cycle",
    "repetition",
}
_NUMBERING_WORDS = {"no", "nr", "num", "number", "id"}
_RATE_WORDS = {"cps", "kcps", "mcps", "hz", "khz", "mhz", "rate"}
_PER_SECOND = re.compile(r"\b(1|rad|cycles|k?c|k?cts|k?counts|photons) *(/|per) *[mµμun]?s", re.I)
_PER_TIME = re.compile(r"(/|per) *[mµμun]?s(ec(ond)?)?\b", re.IGNORECASE)


@lru_cache(maxsize=4096)
def axis_of(heading: str) -> Axis | None:
    """Which axis a heading names, if its column is an axis. A unit outranks a name."""
    for axis in (TIME, FREQUENCY):
        if unit_of(heading, axis) and not (axis == TIME and _PER_SECOND.search(plain(heading))):
            return axis
    parts = words(heading)
    if _TIME_WORDS.intersection(parts):
        return TIME
    return FREQUENCY if {*_FREQUENCY_WORDS, *_HERTZ}.intersection(parts) else None


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    parts = words(heading)
    stem = " ".join(part for part in parts if part not in _COUNT_WORDS)
    if stem in _ROLE_OF:
        return _ROLE_OF[stem]
    if _is_frequency(heading, parts):
        return "frequency"
    phrase = " ".join(part for part in parts if part not in _SPELLINGS)
    phrase = re.sub(r" (u|mu|micro|nano|milli|pico)$", "", phrase)
    if _TIME_WORDS.intersection(parts) or phrase in _TIME_PHRASES:
        return "time"
    if (bare := re.split(r"[(\[]", plain(heading))[0]) != plain(heading):
        return role_of(bare)
    # A heading such as signal_per_s keeps its role, so that a column of rates is not silently left
    # out.
    return _ROLE_OF.get(parts[0]) if may_be_rate(heading) and parts[0] != "run" else None


def _is_frequency(heading: str, parts: list[str]) -> bool:
    """Whether a heading names a frequency axis. Hertz in the heading of a count is a rate."""
    if not {*_FREQUENCY_WORDS, *_HERTZ}.intersection(parts) or axis_of(heading) != FREQUENCY:
        return False
    if {*_COUNT_WORDS, "rate"}.intersection(parts):
        return False
    if _FREQUENCY_WORDS.intersection(parts):
        return True
    return parts[0] not in _ROLE_OF and bool({*_SWEPT_WORDS, *_TIME_WORDS, "ghz"} & set(parts))


def is_rate(heading: str) -> bool:
    return bool(_RATE_WORDS.intersection(words(heading)) or _PER_TIME.search(plain(heading)))


def may_be_rate(heading: str) -> bool:
    """Whether a heading may name a rate, as "signal_per_s" and "signal (300 ns)" may."""
    return is_rate(heading) or bool({"per", *_SPELLINGS}.intersection(words(heading)[1:]))


def names_error(heading: str) -> bool:
    return bool(_ERROR_WORDS.intersection(words(heading)))


def names_clock(heading: str) -> bool:
    return bool(_CLOCK_WORDS.intersection(words(heading)))


def names_index(heading: str) -> bool:
    """Whether a heading names an index, as "Point no." and pandas's "Unnamed: 0" do."""
    parts = words(heading)
    rest = [part for part in parts if part not in _NUMBERING_WORDS]
    return rest == ["unnamed", "0"] or (bool(parts) and _INDEX_WORDS.issuperset(rest))


def find_roles(headings: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[int]]:
    """The columns that could play each role. `chosen` gives a heading, a number or a pattern."""
    found: dict[str, list[int]] = {}
    spelt = [words(heading) for heading in headings]
    patterns = {r: name for r, name in chosen.items() if is_pattern(name) and name not in headings}
    for role, name in chosen.items():
        if role in patterns:
            continue
        matches = [i for i, heading in enumerate(headings) if heading == name]
        matches = matches or [i for i, parts in enumerate(spelt) if parts and parts == words(name)]
        if not matches and name.isdecimal() and 1 <= int(name) <= len(headings):
            matches = [int(name) - 1]
        if matches:
            found[role] = matches
    named = {i for matches in found.values() for i in matches}
    for role, pattern in patterns.items():
        # A column with no heading is matched by its number. The pattern `*` never matches the axis.
        spared = {"time", "frequency"} - {role} if not pattern.strip("*") else set()
        if matches := [
            i
            for i, heading in enumerate(headings)
            if run_label(pattern, heading or str(i + 1)) is not None
            and i not in named
            and role_of(heading) not in spared
        ]:
            found[role] = matches
    taken = {i for matches in found.values() for i in matches}
    for i, heading in enumerate(headings):
        guess = role_of(heading)
        if guess and guess not in chosen and i not in taken:
            found.setdefault(guess, []).append(i)
    return found

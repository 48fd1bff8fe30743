"""The error and the caveat that users are meant to read."""

from dataclasses import dataclass


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the cause and the remedy."""


@dataclass(frozen=True)
class Caveat:
    """A reason to distrust a result: a stable `code` for scripts and a `message` for people."""

    code: str
    message: str

"""The failures that users are told about in plain words, and the exit statuses."""

from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")

EXIT_DONE = 0
EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_STOPPED = 75


class InputError(ValueError):
    """A file, option or array that cannot be used. The message names the cause."""


class SaveError(RuntimeError):
    """A checkpoint could not be written. The one before it is whole."""


def parsed(name: str, argument: object, parse: Callable[[str], Value]) -> Value:
    """A Python caller's argument, read as the same option of a command would be."""
    try:
        return parse(str(argument))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from error

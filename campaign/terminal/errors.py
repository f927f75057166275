"""The failures that users are told about in plain words, and the exit statuses."""

EXIT_DONE = 0
EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_STOPPED = 75


class InputError(ValueError):
    """A file, option or array that cannot be used. The message names the cause."""


class SaveError(RuntimeError):
    """A checkpoint could not be written. The one before it is whole."""

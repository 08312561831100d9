"""The errors that reach the user as one line."""


class SleepmatError(Exception):
    """A fault that the user can mend. The message names the cause."""


class InputError(SleepmatError, ValueError):
    """A file, option or setting that cannot be used."""

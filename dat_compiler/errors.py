"""The errors that the package raises on purpose."""


class DatError(Exception):
    """The base of all these errors. `datc` prints the message and exits with status 2."""


class InputError(DatError, ValueError):
    """An argument or a file breaks a rule."""


class LimitError(InputError):
    """The request makes sense, but lies past a stated limit."""


class OffCycleError(InputError):
    """The counter never visits this word."""


class ToolError(DatError):
    """A program or an optional package is missing, or failed."""


class CheckError(DatError):
    """A check found the counter or its C to be wrong. `verify` turns this into a failed report."""


class DatWarning(UserWarning):
    """The work was done, and the user should know something: a file was kept aside, say."""

"""The errors that a user is shown as plain lines, with no traceback."""

import warnings


class AgentdError(Exception):
    """Something could not be done: exit status 1."""

    exit_status = 1


class InputError(AgentdError):
    """A file or an argument is wrong: exit status 2. Each line says where, and what to do."""

    exit_status = 2


class AgentdWarning(UserWarning):
    """Something that the user should know, and that stops nothing."""


def warn(message: str) -> None:
    warnings.warn(message, AgentdWarning, stacklevel=2)

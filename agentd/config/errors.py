"""The errors that a user is shown as plain lines, with no traceback."""


class AgentdError(Exception):
    """Something could not be done: exit status 1."""

    exit_status = 1


class InputError(AgentdError):
    """A file or an argument is wrong: exit status 2. Each line says where, and what to do."""

    exit_status = 2

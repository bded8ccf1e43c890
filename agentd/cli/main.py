"""The program's entry: it turns errors, warnings and signals into lines and exit statuses."""

import io
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from agentd import api, compiled
from agentd.cli.output import note

_SWITCHES = {"--watch": "watch", "--exit-with-stdin": "exit_with_stdin"}


def main() -> None:
    # gRPC's C core logs every closed stream, and its fork handlers complain of each child process.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    if sys.argv[1:2] == ["run"]:  # an agent's SIGHUP waits for its handler, and must not end it
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
        os.environ[compiled.PURE] = "1"  # `agentd compile` is for simulations
    command = _command(sys.argv[1:])
    # A terminal that closes, or a `kill`, must stop a lab's agents as surely as Ctrl-C does.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number == signal.SIGINT or signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a lab's name may not fit the terminal's encoding
    warnings.simplefilter("always", api.AgentdWarning)
    warnings.showwarning = _show_warning
    try:
        command()
    except api.AgentdError as error:
        note(str(error))
        sys.exit(error.exit_status)
    except api.PluginFailure as failure:
        traceback.print_exception(failure.__cause__)
        note(str(failure))
        sys.exit(1)
    except OSError as error:
        note(f"{error.filename or 'agentd'}: {error.strerror or error}")
        sys.exit(1)


def _command(words: list[str]) -> Callable[[], object]:
    """An agent stays for long, and is 3 MiB the smaller if it never loads the parser and the other commands."""
    plain = [word for word in words[1:] if word not in _SWITCHES]
    if words[:1] == ["run"] and len(plain) == 1 and not plain[0].startswith("-"):
        switches: dict[str, Any] = {name: flag in words for flag, name in _SWITCHES.items()}
        return partial(api.run, plain[0], **switches)
    from agentd.cli.commands import app

    return partial(app, prog_name="agentd")


def _show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
    note(f"warning: {message}")

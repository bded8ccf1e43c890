"""The commands, with their arguments and flags. Hidden flags are private."""

from typer.main import get_command

from agentd.cli.commands import app


def facts(app=app):
    return dict(_command("agentd", get_command(app)))


def _command(name, command):
    yield name, "command"
    shown = [one for one in command.params if not getattr(one, "hidden", False)]
    arguments = [one for one in shown if one.param_type_name == "argument"]
    required = [
        f"argument {arguments.index(one) + 1}" if one in arguments else one.opts[0] for one in shown if one.required
    ]
    yield f"{name} requires", required
    for place, one in enumerate(arguments, 1):
        yield f"{name} argument {place}", one.metavar.strip("[]") if "|" not in one.metavar else "a choice"
        yield f"{name} argument {place} accepts", one.metavar.strip("[]").split("|")
    for one in shown:
        for flag in () if one in arguments else (*one.opts, *one.secondary_opts):
            yield f"{name} {flag}", "switch" if one.is_flag else "repeats" if one.multiple else "takes a value"
            if not one.required:
                yield f"{name} {flag} default", one.default
            if "|" in (one.metavar or ""):
                yield f"{name} {flag} accepts", one.metavar.split("|")
    for word, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {word}", inner)

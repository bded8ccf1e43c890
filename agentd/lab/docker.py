"""Runs the `docker` and Compose commands, and says in one line why they cannot be run."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from agentd.config.errors import AgentdError

_ELSE = "or leave out --runtime docker to run the agents as processes"
_ENGINE_TIME = 30


class DockerFailed(AgentdError):
    def __init__(self, command: str, output: str) -> None:
        lines = [line.strip() for line in output.replace("\r", "\n").splitlines() if line.strip()]
        errors = [line for line in lines if "error" in line.lower() and not line.startswith("Encountered")]
        self.output, self.reason = output, (errors or lines or ["it gave no reason"])[-1][:500]
        super().__init__(f"`{command}` failed: {self.reason}")


def docker(*arguments: object, environment: Mapping[str, str] | None = None, given: bytes = b"") -> str:
    """Returns its standard output. `given` is its standard input."""
    return _run(["docker"], arguments, environment, given=given)[0]


def last_words(container: str) -> str:
    return "".join(_run(["docker"], ["logs", "--tail", "1", container])).strip()


def compose(project: str, file: object, *arguments: str) -> None:
    # Python's Compose gives up on a busy engine after a minute.
    patient = {"COMPOSE_HTTP_TIMEOUT": "600"}
    _run(compose_program(), ["--project-name", project, "--file", file, *arguments], patient)


def inspect(kind: str, names: list[str]) -> list[dict[str, Any]]:
    """Of those that exist."""
    while names:
        try:
            return list(json.loads(docker(kind, "inspect", *names)))
        except DockerFailed as failure:
            left = [name for name in names if name not in failure.output.replace(":", " ").split()]
            if left == names:
                raise
            names = left
    return []


def execute(container: str, command: Sequence[str], capture: bool) -> dict[str, Any]:
    """Uncaptured, it has this process's input and output, and a terminal if those are one."""
    options = [] if capture else ["--interactive", *(["--tty"] if os.isatty(0) and os.isatty(1) else [])]
    whole = ["docker", "exec", *options, container, *command]
    done = subprocess.run(whole, capture_output=capture, text=True, errors="replace")
    return {"status": done.returncode, "stdout": done.stdout, "stderr": done.stderr}


def has_image(name: str) -> bool:
    with suppress(DockerFailed):
        return bool(docker("image", "inspect", "--format", "{{.Id}}", "--", name))
    return False


def engine(otherwise: str = _ELSE) -> dict[str, Any]:
    """What a local, running engine says of itself."""
    if shutil.which("docker") is None:
        raise AgentdError(f"Docker is not installed; install it (https://docs.docker.com/get-docker/), {otherwise}")
    try:
        info: dict[str, Any] = json.loads(_run(["docker"], ["info", "--format", "{{json .}}"], timeout=_ENGINE_TIME)[0])
        trouble = " ".join(info.get("ServerErrors") or ())
    except DockerFailed as failure:
        trouble = failure.output or failure.reason
    if "permission denied" in trouble.lower():
        raise AgentdError(f"you may not use the Docker engine; join the group `docker` and log in again, {otherwise}")
    if trouble:
        raise AgentdError(f"the Docker engine is not running; start it (`sudo systemctl start docker`), {otherwise}")
    host = os.environ.get("DOCKER_HOST", "")
    if host.startswith(("ssh://", "tcp://")) and not host.startswith(("tcp://127.", "tcp://localhost")):
        raise AgentdError("DOCKER_HOST is another machine, which has no lab files; use `agentd deploy compose` there")
    return info


def owner_is_root_inside(info: Mapping[str, Any]) -> bool:
    """Whether this engine shows our files to a container as root's, so that only its root can read a key."""
    desktop = sys.platform == "linux" and info.get("OperatingSystem") == "Docker Desktop"
    return os.getuid() != 0 and (desktop or "name=rootless" in (info.get("SecurityOptions") or ()))


@cache
def compose_program() -> list[str]:
    for program in (["docker", "compose"], ["docker-compose"]):
        with suppress(DockerFailed):
            _run(program, ["version", "--short"])
            return program
    raise AgentdError(f"Docker Compose is not installed; install the package docker-compose, {_ELSE}")


def _run(
    program: list[str],
    arguments: Iterable[object],
    environment: Mapping[str, str] | None = None,
    timeout: float | None = None,
    given: bytes = b"",
) -> tuple[str, str]:
    command = [*program, *map(str, arguments)]
    name = " ".join(program if "compose" in program[-1] else command[:2])
    try:
        done = subprocess.run(
            command,
            input=given,
            capture_output=True,
            env={**os.environ, **(environment or {})},
            timeout=timeout,
            # Ctrl-C is ours to handle: it must not stop a clean-up half way.
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise DockerFailed(name, str(error)) from None
    output, errors = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
    if done.returncode:
        raise DockerFailed(name, output + errors)
    return output, errors

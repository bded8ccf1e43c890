"""Somebody who follows a page, in a folder and a virtual environment of their own."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path

from agentd import api
from agentd.lab.ports import free_addresses
from tests.manual.pages import Command
from tests.manual.plans import NOT_RUN
from tests.support import PROJECT, eventually

PATIENCE = 900
_COPIED = ("Makefile", "benchmarks", "dashboards", "deploy", "docs", "examples", "fuzz", "proto")
_LINKED = ("README.md", "agentd", "plugins", "pyproject.toml", "tests")
_NO_DOWNLOADS = """#!/bin/sh
[ "$1" != pull ] || {{ echo "tests download no images" >&2; exit 1; }}
exec {docker} "$@"
"""


class Job:
    """A command in a process group of its own."""

    def __init__(self, text, folder, environment, log):
        self.text, self._log = text, log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                ["bash", "-e", "-o", "pipefail", "-c", text],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    def finish(self):
        status = self.process.wait(PATIENCE)
        assert status == 0 and "Traceback" not in self.output, f"`{self.text}` exited {status}:\n{self.output}"

    def says(self, text):
        assert self.process.poll() is None, f"`{self.text}` ended before it said {text!r}:\n{self.output}"
        return text in self.output

    def signal(self, number):
        with suppress(ProcessLookupError, PermissionError):  # it has ended
            os.killpg(self.process.pid, number)


class Reader:
    def __init__(self, root, plan):
        self.folder, self._logs = root / "reader", root / "logs"
        self.folder.mkdir()
        self._logs.mkdir()
        self._plan = plan
        self._numbers, self._jobs, self._background, self._ports = count(), [], [], {}
        if plan.checkout:
            _check_out(self.folder)
        programs = layered_environment(self.folder / ".venv")
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "PYTEST_"))}
        self._environment = inherited | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "PYTHONUNBUFFERED": "1"}

    def follow(self, blocks):
        self._move_ports("".join(block.text for block in blocks))
        for block in blocks:
            print(f"--- {block.where}")
            if block.file:
                (self.folder / block.file).write_text(self._adapted(block.text), encoding="utf-8")
            elif block.language == "python":
                self._start(f"python -c {shlex.quote(self._adapted(block.text))}").finish()
            for command in block.commands:
                self.type(command)

    def type(self, command):
        if command.text in NOT_RUN:
            return
        if command.text == "wait":
            while self._background:
                self._background.pop().finish()
            return
        text = self._adapted(command.text)
        job = self._start(text.removesuffix("&"))
        if text.endswith("&"):
            self._background.append(job)
            if probe := _for(command, self._plan.ready_when):
                eventually(lambda: job.says("") and self._start(self._adapted(probe)).process.wait(PATIENCE) == 0, 120)
            return
        if sign := _for(command, self._plan.ctrl_c_at):
            eventually(lambda: job.says(sign), 120)
            job.signal(signal.SIGINT)
        job.finish()
        _compare(command, job.output)

    def run(self, text):
        self.type(Command(text))

    def stop_background(self):
        for job in reversed(self._background):
            assert job.process.poll() is None, f"`{job.text}` did not last:\n{job.output}"
            job.signal(signal.SIGTERM)
            job.process.wait(PATIENCE)

    def tidy(self):
        for job in self._jobs:
            if job.process.poll() is None:
                job.signal(signal.SIGKILL)
                job.process.wait()
        for file in self.folder.glob("*.yaml"):
            with suppress(api.InputError):  # it is an agent's file
                api.lab_down(file)

    def _start(self, text):
        print(f"$ {text}")
        self._jobs.append(Job(text, self.folder, self._environment, self._logs / f"{next(self._numbers)}.log"))
        return self._jobs[-1]

    def _move_ports(self, text):
        """Those of the page may be somebody else's on this machine."""
        if written := set(re.findall(r"127\.0\.0\.1:(\d{4,5})", text)):
            self._ports = dict(zip(written, (str(free.port) for free in free_addresses(len(written), ())), strict=True))

    def _adapted(self, text):
        for written, smaller in self._plan.scaled.items():
            text = text.replace(written, smaller)
        return re.sub(r"\b\d{4,5}\b", lambda number: self._ports.get(number[0], number[0]), text)


def _for(command, by_pattern):
    return next((value for pattern, value in by_pattern.items() if fnmatchcase(command.text, pattern)), None)


def _compare(command, output):
    if re.fullmatch(r"\S+( > \S+)+", command.comment):
        assert command.comment in output, f"`{command.text}` took another path:\n{output}"
    if command.output:
        assert shows(command.output, output), f"`{command.text}` printed:\n{output}\nThe page has:\n{command.output}"


def shows(excerpt, output):
    """Whether the output has the page's excerpt, in which `...` stands for anything."""
    return re.search(".*".join(re.escape(part.strip()) for part in excerpt.split("...")), output, re.DOTALL) is not None


def _check_out(folder):
    for name in _COPIED:
        (shutil.copytree if (PROJECT / name).is_dir() else shutil.copy)(PROJECT / name, folder / name)
    for name in _LINKED:
        (folder / name).symlink_to(PROJECT / name)


def layered_environment(folder):
    """It has all that is installed here, and keeps to itself what the reader installs."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "beneath.pth").write_text(f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})\n")
    programs = folder / "bin"
    scripts = {"docker": _NO_DOWNLOADS.format(docker=shlex.quote(shutil.which("docker") or "false"))}
    for program in Path(sys.executable).parent.iterdir():
        if program.is_file() and not (programs / program.name).exists():
            with program.open("rb") as file:
                python = 'exec "${0%/*}/python"' if file.read(2) == b"#!" else "exec"
            scripts[program.name] = f'#!/bin/sh\n{python} {shlex.quote(str(program))} "$@"\n'
    for name, script in scripts.items():
        (programs / name).write_text(script)
        (programs / name).chmod(0o755)
    for stamp in (".installed", ".dev-installed"):  # so that make installs nothing
        (folder / stamp).touch()
    return programs

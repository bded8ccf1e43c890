import signal
import sys
import warnings
from typing import NamedTuple

import pytest

from agentd.cli.main import main
from tests.files.labs import FULL, write


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def agentd(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in a folder that holds lab.yaml."""
    write(tmp_path, FULL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["agentd", *arguments])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as exited:
            main()
        return Ran(exited.value.code, *capsys.readouterr())

    return run

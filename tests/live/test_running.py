"""An agent's process and its surroundings: ports, proxies, logs, and one-line errors."""

import json
import os
import signal
import socket

import pytest

from tests.live.agents import PAIR
from tests.live.labs import ask, one_line
from tests.support import MBPS, eventually, run_agentd


def test_a_proxy_in_the_environment_captures_nothing(agents):
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        url = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        environment = {key: value for key, value in os.environ.items() if not key.lower().endswith("_proxy")}
        environment |= dict.fromkeys(("http_proxy", "https_proxy", "grpc_proxy"), url)
        a, _ = agents.plan(PAIR).start(env=environment).values()
        assert ask("call", "setup", a.address, "B", "--bandwidth", "1Mbps", env=environment)["established"]
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()


def test_an_agent_does_not_load_the_other_commands(agents):
    a = agents.plan(PAIR)["A"]
    a.start("--watch", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    eventually(a.answers)
    loaded = {line.rpartition("|")[2].strip() for line in a.log.splitlines()}
    assert "agentd.daemon.serve" in loaded
    assert not loaded & {"typer", "agentd.cli.commands", "rich", "networkx", "numpy", "cryptography", "pyroute2"}


def test_everyday_mistakes_each_get_one_line(agents, state):
    a, b = agents.plan(PAIR).values()
    a.start()
    b.file["metrics"] = a.file["metrics"]
    b.write()
    eventually(a.answers)

    assert f"listen: {a.address} is already in use" in one_line(run_agentd("run", a.path), 1)
    assert f"metrics: {a.file['metrics']} is already in use" in one_line(run_agentd("run", b.path), 1)
    assert f"no agent is running at {b.address}" in one_line(run_agentd("show", "links", b.address), 1)
    assert f"no agent is running at {b.address}" in one_line(run_agentd("call", "watch", b.address), 1)
    assert "no lab is running" in one_line(run_agentd("show", "links", "A"), 1)
    call = ("call", "setup", a.address, "--bandwidth", "1Mbps")
    assert "call to Z blocked (unreachable)" in one_line(run_agentd(*call, "Z"), 1)
    assert "cannot call itself" in one_line(run_agentd(*call, "A"), 2)
    assert "source of no call 'x'" in one_line(run_agentd("call", "release", a.address, "x"), 1)


def test_json_logs(agents):
    a, _ = agents.plan(PAIR).start("--log-format", "json", "--log-level", "debug").values()
    a.client.setup("B", MBPS, call_id="x")
    a.reload("links: [")
    assert a.stop(signal.SIGTERM) == 0
    entries = [json.loads(line) for line in a.log.splitlines()]
    assert all(entry["node"] == "A" and entry["time"].endswith("Z") for entry in entries)
    assert {entry["level"] for entry in entries} == {"debug", "info", "error"}
    assert any((entry.get("neighbor"), entry.get("state")) == ("B", "up") for entry in entries)
    assert "call x to B: established A B" in [entry["message"] for entry in entries]

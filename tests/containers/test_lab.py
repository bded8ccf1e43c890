"""Real containers. One story, since starting them is the slow part."""

import json
import shutil
import subprocess
import urllib.request
from pathlib import Path

import pytest
import yaml

from agentd import api
from agentd.lab.docker import compose_program, docker, inspect
from agentd.plugin.kinds import ROUTING_KINDS
from tests.containers.packets import packets_follow_their_calls
from tests.live.labs import ask, flow, one_line, write_lab
from tests.live.test_apply import MINE
from tests.support import PROJECT, eventually, run_agentd

RING = ["A.1 A.2", "A.2 B.1", "B.1 B.2", "B.2 A.1"]
SPARES = ["A.1 A.2"] * 30
"""Parallel links, to pass the 31 networks of Docker's default pools."""
SWAPS = {
    "aggregation": "merged_star",
    "trigger": "equal_class",
    "path": "least_loaded",
    "proportioning": "vlm",
    "crankback": "linear",
    "admission": "mine",
}
TIMERS = {"dead": "10s", "setup_timeout": "2m"}
SLOW = 1200

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore:the run is too short")]


def everything(project):
    listed = (
        docker(kind, "ls", *flags, "--format", name)
        for kind, flags, name in (("container", ["--all"], "{{.Names}}"), ("network", [], "{{.Name}}"))
    )
    return [name for names in listed for name in names.split() if name.startswith(project)]


def path_of(call_id):
    return next(call["path"] for call in api.show("calls", "A.1") if call["id"] == call_id)


def rows(prometheus, expression):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"{prometheus}/api/v1/query", f"query={expression}".encode(), timeout=60) as reply:
            return json.load(reply)["data"]["result"]
    except OSError:
        return []


def query(prometheus, expression):
    return [float(row["value"][1]) for row in rows(prometheus, expression)]


@pytest.fixture
def lab(images, tmp_path, monkeypatch):
    """Its `least_loaded` comes from a listed package, and `mine` from a file."""
    monkeypatch.setenv("AGENTD_STATE_DIR", str(tmp_path / "state"))
    monkeypatch.setenv("PYTHONPATH", str(PROJECT / "plugins/example"), prepend=":")
    monkeypatch.syspath_prepend(PROJECT / "plugins/example")
    (tmp_path / "mine.py").write_text(MINE.format(starting="", answer="offer.bandwidth != 777"))
    shutil.copytree(PROJECT / "plugins/example", tmp_path / "example")
    path = tmp_path / "lab.yaml"

    def write(links, **sections):
        traffic = {"calls": 40, "flows": [flow("A.1", "B.1", holding="5s")]}
        extras = {"packages": ["./example"], "extra_plugins": ["./mine.py", "agentd_least_loaded"]}
        return write_lab(path, links, images=images, timers=TIMERS, traffic=traffic, **extras, **sections)

    yield write
    api.lab_down(path)


def test_a_lab_in_containers(lab, images, tmp_path):
    file = lab(RING + SPARES)
    done = run_agentd("lab", "up", file, "--runtime", "docker", "--timeout", "5m", "--json", timeout=SLOW)
    assert done.returncode == 0, done.stderr
    assert "so the lab has no Grafana" in done.stderr
    status = json.loads(done.stdout)
    assert [agent["links_up"] for agent in status["agents"]] == [32, 32, 2, 2]
    names = [agent["container"] for agent in status["agents"]]
    project = names[0].removesuffix("a-1")
    containers = inspect("container", [*names, f"{project}prometheus"])
    published = [port for one in containers for ports in one["NetworkSettings"]["Ports"].values() for port in ports]
    assert [port["HostIp"] for port in published] == ["127.0.0.1"] * 9
    assert api.lab_exec(file, "A.1", ["id", "-u"])["stdout"] != "0\n"
    assert run_agentd("lab", "exec", file, "A.1", "--", "sh", "-c", "exit 7").returncode == 7
    assert "already running" in one_line(run_agentd("lab", "up", file, "--runtime", "docker"), 1)

    address = status["agents"][0]["address"]
    assert len(ask("show", "links", address)) == 32
    api.certs(None, tmp_path / "others", nodes=["A.1"])
    for folder in (None, tmp_path / "others"):
        with pytest.raises(api.NotAuthorised), api.Client(address, tls=folder) as client:
            client.status()
    assert {key.stat().st_mode & 0o777 for key in Path(status["folder"]).rglob("*.key")} == {0o600}

    # Links go, and one comes, with no restart.
    lab([*RING, "A.2 B.2"])
    assert [agent["links_up"] for agent in api.lab_apply(file, timeout=300)["agents"]] == [2, 3, 2, 3]
    assert len(everything(f"{project}link")) == 5
    (tmp_path / "example/more.py").touch()
    with pytest.raises(api.InputError, match="a change of `packages` needs a restart"):
        api.lab_apply(file)
    (tmp_path / "example/more.py").unlink()

    assert api.call_setup("A.1", "B.1", "4Mbps", call_id="kept")["established"]
    api.lab_load_detach(file, forever=True)
    assert SWAPS.keys() == ROUTING_KINDS.keys()
    for kind, name in SWAPS.items():
        before = sum(eventually(lambda: query(status["prometheus"], "agentd_calls_total")))
        eventually(lambda before=before: sum(query(status["prometheus"], "agentd_calls_total")) > before)
        api.lab_apply(file, settings=[f"plugins.{kind}={name}"])
        eventually(
            lambda name=name: query(status["prometheus"], f'count(agentd_plugin_info{{plugin="{name}"}})') == [4]
        )
    assert api.call_setup("A.1", "B.1", 777)["cause"] == "admission"
    calls = api.lab_load_stop(file)["calls"]
    assert (calls["dropped"], calls["rerouted"], calls["blocked"]) == (0, 0, 0)
    assert calls["established"] > 20
    assert "mine" in run_agentd("lab", "top", file, "--count", "1").stdout

    # Nobody is told of this cut, so the call moves only if the wire is really gone.
    first = path_of("kept")[1]
    api.lab_link(file, "A.1", first, "down", silent=True)
    assert "nothing was heard" in next(
        far["reason"] for far in api.show("neighbors", "A.1") if far["neighbor"] == first
    )
    second = eventually(lambda: (path := path_of("kept")) and path[1] != first and path[1])
    api.lab_link(file, "A.1", first, "up")
    api.lab_node(file, second, "down")
    victim = next(agent["container"] for agent in status["agents"] if agent["node"] == second)
    assert inspect("container", [victim])[0]["State"]["Running"] is False
    eventually(lambda: path_of("kept") == ["A.1", first, "B.1"])
    assert [agent["links_up"] for agent in api.lab_node(file, second, "up")["agents"]] == [2, 3, 2, 3]

    events = [{"at": "200ms", "link_down": ["A.1", first]}, {"at": "1s", "plugins": {"path": "static"}}]
    lab([*RING, "A.2 B.2"], events=events)
    api.lab_apply(file)
    result = api.lab_load(file)
    assert (result["calls"]["requested"], result["leaked_bandwidth"]) == (40, 0)
    eventually(lambda: path_of("kept") == ["A.1", second, "B.1"])
    eventually(lambda: {one["State"]["Health"]["Status"] for one in inspect("container", names)} == {"healthy"}, 120)

    assert api.lab_down(file) == {"stopped": 4}
    assert (everything(project), Path(status["folder"]).exists()) == ([], False)

    image = containers[0]["Config"]["Image"]
    an_agent_that_cannot_start_leaves_nothing(tmp_path, image)
    a_compose_deployment_runs(tmp_path, image)
    packets_follow_their_calls(tmp_path, images | {"agent": image}, rows)


def an_agent_that_cannot_start_leaves_nothing(folder, image):
    (folder / "local.py").write_text("import pytest\n" + MINE.format(starting="", answer=True))
    file = write_lab(
        folder / "doomed.yaml",
        ["A B"],
        images=dict.fromkeys(("agent", "prometheus", "grafana"), image),
        extra_plugins=["./local.py"],
    )
    done = run_agentd("lab", "run", file, "--runtime", "docker", timeout=SLOW)
    assert "the lab has no Prometheus, since it exited" in done.stderr
    assert (done.returncode, "No module named 'pytest'" in done.stderr) == (1, True), done.stderr
    assert everything("agentd-doomed") == []


def a_compose_deployment_runs(folder, image):
    file = write_lab(folder / "elsewhere.yaml", ["A B"], images={"agent": image})
    written = api.deploy("compose", file, out := folder / "out", monitoring=False, subnet="10.207.0.0/22")
    assert yaml.safe_load((out / "compose.yaml").read_text())["services"].keys() == {"a", "b"}
    compose = [*compose_program(), "--project-name", "agentd-elsewhere"]

    def established():
        try:
            return api.call_setup(written["agents"][0]["address"], "B", "1Mbps", tls=written["tls"])["established"]
        except api.AgentUnavailable:
            return False

    try:
        subprocess.run([*compose, "up", "--detach"], cwd=out, check=True, capture_output=True)
        eventually(established, 120)
        api.deploy("compose", file, out, settings=["plugins.path=static"], monitoring=False, subnet="10.207.0.0/22")
        eventually(lambda: "static" in str(api.show("plugins", written["agents"][0]["address"], tls=written["tls"])))
    finally:
        subprocess.run([*compose, "down"], cwd=out, check=True, capture_output=True)

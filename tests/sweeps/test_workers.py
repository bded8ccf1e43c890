"""The numbers are the same wherever the runs are performed, and whatever dies."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import networkx as nx
import psutil
import pytest
from distributed import Client

from agentd import api
from agentd.study.sweep.cluster import _courier
from agentd.study.sweep.parcel import pack, perform_packed
from agentd.study.sweep.runs import Run
from tests.support import AGENTD, PROJECT, eventually, run_agentd
from tests.sweeps.labs import MOODY, RING, WITH_MOODY, flags

GATED = [*flags("--set", WITH_MOODY), "--vary", "plugins.admission.mood=fine,gated"]
SWEEP = ["sweep", "ring.yaml", *GATED, "--seeds", "2", "--json"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start():
    with ExitStack() as stack:

        def started(*command, gate=None, **options):
            environment = os.environ | {"TMPDIR": str(Path.cwd())} | ({"GATE": str(gate)} if gate else {})
            process = stack.enter_context(subprocess.Popen(command, env=environment, text=True, **options))
            stack.callback(process.kill)
            return process

        yield started


@pytest.fixture
def cluster(folder, start):
    """Starts a real scheduler, and gives its process, its address and a way to add workers in another folder."""
    (elsewhere := folder / "elsewhere").mkdir()
    dask, card = [sys.executable, "-m", "dask"], folder / "scheduler.json"
    scheduler = start(*dask, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", card, cwd=elsewhere)
    eventually(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]

    def add_worker(gate=None):
        return start(*dask, "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1", gate=gate, cwd=elsewhere)

    return scheduler, address, add_worker


def at_gate(gate):
    return psutil.Process(int(eventually(lambda: gate.exists() and gate.read_text())))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.long
def test_one_job_two_jobs_and_a_cluster_that_loses_a_worker_agree(folder, start, cluster):
    _, address, add_worker = cluster
    alone = run_agentd(*SWEEP, "--jobs", "1")
    assert alone.returncode == 0
    assert all(row["blocking"] > 0 and row["seeds"] == 2 for row in json.loads(alone.stdout))
    assert run_agentd(*SWEEP, "--jobs", "2").stdout == alone.stdout

    doomed = add_worker(gate=folder / "gate")
    sweep = start(*AGENTD, *SWEEP, "--scheduler", address, stdout=subprocess.PIPE)
    stuck = at_gate(folder / "gate")
    assert Path(stuck.cwd()).name.startswith("agentd-")
    add_worker()
    with Client(address) as client:
        client.wait_for_workers(2, timeout=60)
    doomed.kill()
    assert sweep.communicate(timeout=120)[0] == alone.stdout
    assert sweep.returncode == 0
    eventually(lambda: has_ended(stuck))

    failures = {"only": "links"}
    assert api.whatif("link.yaml", **failures, scheduler=address) == api.whatif("link.yaml", **failures, jobs=1)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:the scheduler has no workers")
def test_a_cluster_that_cannot_do_the_work_gets_one_line(folder, start, cluster, monkeypatch):
    scheduler, address, add_worker = cluster
    add_worker(gate=folder / "gate")
    with monkeypatch.context() as patch, pytest.raises(api.AgentdError, match=r"a worker has agentd .*; install"):
        real = _courier()
        patch.setattr("agentd.study.sweep.cluster._courier", lambda: lambda _, *rest: real("0.0", *rest))
        api.sweep("link.yaml", seeds=1, scheduler=address)

    sweep = start(*AGENTD, *SWEEP, "--scheduler", address, stderr=subprocess.PIPE)
    at_gate(folder / "gate")
    scheduler.kill()
    complaint = sweep.communicate(timeout=120)[1]
    assert sweep.returncode == 1
    assert complaint.endswith(f"--scheduler: the scheduler at {address} is gone; run this again\n")
    assert "Traceback" not in complaint, complaint


def test_a_scheduler_that_is_not_there_gets_one_line(monkeypatch):
    monkeypatch.setattr("agentd.study.sweep.cluster.CONNECT_TIMEOUT", 0.1)
    with socket.socket() as unheard, pytest.raises(api.AgentdError, match=r"^--scheduler: no Dask scheduler .*$"):
        unheard.bind(("127.0.0.1", 0))
        api.sweep("link.yaml", scheduler=f"tcp://127.0.0.1:{unheard.getsockname()[1]}")
    for address in ("", "127.0.0.1:port", "smoke://127.0.0.1:1"):
        with pytest.raises(api.InputError, match="is no address"):
            api.sweep("link.yaml", scheduler=address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(api.InputError, match=r"pip install 'qos-agentd\[dask\]'"):
        api.sweep("link.yaml", scheduler="127.0.0.1:1")


def test_a_packed_lab_needs_none_of_its_files_wherever_they_were(folder, monkeypatch):
    home = folder / "home"
    monkeypatch.setenv("HOME", str(home))
    places = {"bare.py": "labs/bare.py", "../same.py": "same.py", "~/a/same.py": "a/same.py"}
    places[str(home / "b/same.py")] = "b/same.py"
    for number, place in enumerate(places.values()):
        (home / place).parent.mkdir(parents=True, exist_ok=True)
        (home / place).write_text(MOODY.replace('"moody"', f'"moody{number}"'))
    (home / "labs/ring.yaml").write_text(RING + f"extra_plugins: [{', '.join(places)}]\n")
    settings = [f"nodes[{node}].plugins.admission=moody{n}" for n, node in enumerate(["A.1", "A.2", "B.1", "B.2"])]
    expected = api.simulate("home/labs/ring.yaml", settings=settings, seed=3)
    data, files = pack(Run("home/labs/ring.yaml", tuple(settings), 3))
    contents = {name: path.read_bytes() for name, path in files.items()}
    shutil.rmtree(home)
    assert perform_packed(Run(data, seed=3), contents).result == expected


@pytest.mark.parametrize(
    ("lab", "settings"),
    [
        ("data/net.csv", ("traffic.calls=50",)),
        ("data/lab.yaml", ()),
        ("data/small.graph", ("traffic.calls=50",)),
        ("data/lab.yaml", ("topology.import=data/net.csv", "traffic={replay: data/calls.csv}")),
        (nx.cycle_graph("ABC"), ("traffic.calls=50",)),
    ],
)
@pytest.mark.filterwarnings("ignore:the run is too short")
def test_a_packed_lab_has_its_network_demands_and_calls(folder, monkeypatch, lab, settings):
    (data := folder / "data").mkdir()
    (data / "net.csv").write_text("from,to,capacity\nA,B,10Mbps\nB,C,5Mbps\n")
    for name in ("small.graph", "small.0000.demands"):
        shutil.copy(PROJECT / "tests/importers/samples" / name, data)
    (data / "demands.csv").write_text("from,to,bandwidth\nA,C,6Mbps\n")
    (data / "lab.yaml").write_text("topology: {import: net.csv}\ntraffic: {calls: 50, demands: ../data/demands.csv}")
    api.simulate("data/lab.yaml", calls="data/calls.csv")
    expected = api.simulate(lab, settings=settings)
    packed, files = pack(Run(lab, settings))
    (folder / "far").mkdir()
    for name, path in files.items():
        (folder / "far" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / "far" / name)
    shutil.rmtree(data)
    monkeypatch.chdir("far")
    assert api.simulate(packed) == expected


@pytest.mark.long
def test_a_run_that_raises_or_kills_its_process_costs_no_other(folder):
    moods = "plugins.admission.mood=dies_once,dies,raises,prints,fine"
    ran = run_agentd("sweep", "link.yaml", *flags("--set", WITH_MOODY), "--vary", moods, "--seeds", 1, "--json")
    dies_once, dies, raises, prints, fine = json.loads(ran.stdout)
    assert ran.returncode == 1
    assert (folder / "died").exists()
    assert fine["blocking"] == dies_once["blocking"] == prints["blocking"] > 0
    assert (raises["blocking"], raises["seeds"], raises.keys()) == (None, 0, fine.keys())
    assert "out of <b>sorts</b>" in raises["errors"][0]["error"]
    assert "ended by a signal" in dies["errors"][0]["error"]
    assert "plugins.admission.mood=raises failed on seed 0: " in ran.stderr
    assert "Traceback" not in ran.stderr


@pytest.mark.long
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_leaves_no_process_and_resumes(folder, start, number, shared_pool, no_figures):
    command = [*AGENTD, *SWEEP, "--jobs", "1", "--out", "out"]
    sweep = start(*command, gate=folder / "gate", stderr=subprocess.PIPE, process_group=0)
    worker = at_gate(folder / "gate")
    arguments = {"vary": [GATED[-1]], "settings": WITH_MOODY, "seeds": 2}
    with pytest.raises(api.AgentdError, match="another agentd is at work in out"):
        api.sweep("ring.yaml", **arguments, out="out")
    (os.killpg if number == signal.SIGINT else os.kill)(sweep.pid, number)
    complaint = sweep.communicate(timeout=60)[1]
    assert "Traceback" not in complaint
    assert ("the same command resumes" in complaint) == (number == signal.SIGINT)
    eventually(lambda: has_ended(worker))
    seen = []
    assert api.sweep("ring.yaml", **arguments, out="out", progress=seen.append) == api.sweep("ring.yaml", **arguments)
    assert seen[-1] == (4, 4, 0, 1)

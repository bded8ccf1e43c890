"""Mutual TLS between real agents, and between them and their clients."""

import shutil
import subprocess

import grpc
import pytest
import yaml

from agentd import api
from agentd.config.agent_file import read_agent_file
from agentd.daemon.transport import CHANNEL_OPTIONS
from agentd.wire import control_pb2
from tests.live.agents import Agents
from tests.live.fake_peer import opening
from tests.live.labs import one_line
from tests.support import MBPS, eventually, require_program, run_agentd

ODD_NAMES = ["1.10", "10.0.0.1", "_x-", "localhost", "N" * 60 + ".n"]


def secure(agents, folder):
    sections = api.certs(None, folder, nodes=list(agents))["nodes"]
    for node, agent in agents.items():
        agent.file["tls"] = sections[node]
        agent.client.close()
        agent.client = api.Client(agent.address, 60, tls=folder, node=node)
    return agents


def channel(address, folder, holder=None):
    """As any gRPC client would open it, with no word of the node's name."""
    own = [(folder / f"{holder}.{ending}").read_bytes() if holder else None for ending in ("key", "crt")]
    credentials = grpc.ssl_channel_credentials((folder / "ca.crt").read_bytes(), *own)
    return grpc.secure_channel(address, credentials, CHANNEL_OPTIONS)


def ending(opened, method, request=b""):
    with opened:
        call = opened.stream_stream(method)(iter([request]), timeout=60)
        try:
            next(call)
        except grpc.RpcError as error:
            return error.code(), error.details()
    return grpc.StatusCode.OK, ""


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    with Agents(folder) as agents:
        secure(agents.plan([("A", "B", "10Mbps")]), folder / "certs").start("--log-level", "debug")
        api.certs(None, folder / "certs", nodes=["C", "a"])
        api.certs(None, folder / "others", nodes=["A", "B"])
        yield agents, folder


def test_the_operator_places_calls(pair):
    agents, folder = pair
    done = run_agentd("call", "setup", agents["A"].address, "B", "--bandwidth", "1Mbps", "--tls", folder / "certs")
    assert done.returncode == 0, done.stderr
    assert agents["A"].reserved() == MBPS
    status = ending(channel(agents["A"].address, folder / "certs", "operator"), "/agentd.control.v1.Control/GetStatus")
    assert status[0] is grpc.StatusCode.OK
    key = (folder / "certs/nodes/A.key").read_text().splitlines()[1]
    assert key not in agents["A"].log + agents["A"].scrape()


def test_every_control_method_refuses_a_nodes_certificate(pair):
    agents, folder = pair
    service = control_pb2.DESCRIPTOR.services_by_name["Control"]
    assert len(service.methods) > 10
    for method in service.methods:
        opened = channel(agents["A"].address, folder / "certs", "nodes/B")
        assert ending(opened, f"/{service.full_name}/{method.name}")[0] is grpc.StatusCode.PERMISSION_DENIED


def test_clients_with_no_certificate_or_a_strangers_are_refused(pair, tmp_path):
    agents, folder = pair
    address = agents["A"].address
    for name in ("certs/ca.crt", "others/operator.crt", "others/operator.key"):
        shutil.copy(folder / name, tmp_path)
    for opened in (channel(address, folder / "certs"), channel(address, tmp_path, "operator")):
        assert ending(opened, "/agentd.control.v1.Control/GetStatus")[0] is grpc.StatusCode.UNAVAILABLE
    for flags, words in (
        ([], "uses TLS, and wants a certificate; name the folder"),
        (["--tls", folder / "others"], "does not vouch for"),
        (["--tls", tmp_path], "refuses the certificate"),
    ):
        assert words in one_line(run_agentd("show", "links", address, *flags), 1)
    assert "cannot be read" in one_line(run_agentd("show", "links", address, "--tls", tmp_path / "none"), 2)
    assert "name the folder" in one_line(run_agentd("show", "links", address, "--tls", folder / "certs/ca.crt"), 2)


@pytest.mark.parametrize("holder", ["nodes/C", "nodes/a", "operator"])
def test_a_peer_must_hold_the_certificate_of_the_neighbour_it_claims_to_be(pair, holder):
    agents, folder = pair
    opened = channel(agents["B"].address, folder / "certs", holder)
    code, details = ending(opened, "/agentd.peer.v1.Peer/Adjoin", opening("A", "B"))
    assert (code, "does not name 'A'" in details) == (grpc.StatusCode.FAILED_PRECONDITION, True)
    assert "is down" not in agents["B"].log


def test_the_dialler_says_whom_it_reached_instead(agents, tmp_path):
    secure(agents.plan([("A", "B", "1Mbps"), ("A", "C", "1Mbps")]), tmp_path / "certs")
    agents["A"].link("B")["address"] = agents["C"].address
    del agents["B"].file["tls"]
    agents["A"].link("C")["address"] = agents["B"].address
    for agent in agents.values():
        agent.start()
    eventually(agents["A"].answers)
    eventually(lambda: "has the certificate of 'C', not of B" in agents["A"].neighbor("B").reason)
    eventually(lambda: "does not use TLS" in agents["A"].neighbor("C").reason)


@pytest.mark.long
def test_any_name_can_be_certified(agents, tmp_path):
    secure(agents.plan([("0", name, "1Mbps") for name in ODD_NAMES], flat=True), tmp_path / "certs").start()
    assert [far.state for far in agents["0"].client.neighbors()] == ["up"] * len(ODD_NAMES)


def test_openssl_accepts_our_certificates_and_we_accept_its(tmp_path):
    require_program("openssl", "Debian's openssl")

    def openssl(command):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)

    api.certs(None, tmp_path, nodes=["A.1"])
    openssl("verify -x509_strict -CAfile ca.crt -purpose sslserver -verify_hostname A.1 nodes/A.1.crt")
    openssl("verify -x509_strict -CAfile ca.crt -purpose sslclient operator.crt")
    with pytest.raises(subprocess.CalledProcessError):
        openssl("verify -CAfile ca.crt -purpose sslserver operator.crt")
    openssl("req -x509 -newkey rsa:2048 -nodes -subj /CN=mine -keyout my.key -out my.crt")
    openssl(
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=B -CA my.crt -CAkey my.key -keyout b.key -out b.crt "
        "-addext subjectAltName=DNS:B -addext basicConstraints=CA:false"
    )
    (tmp_path / "b.yaml").write_text("node: B\nlisten: 0.0.0.0:7001\ntls: {ca: my.crt, cert: b.crt, key: b.key}")
    credentials = read_agent_file(tmp_path / "b.yaml").credentials
    assert credentials.key == (tmp_path / "b.key").read_bytes()
    assert "PRIVATE" not in repr(credentials)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cert": "certs/nodes/B.crt", "key": "certs/nodes/B.key"}, r"tls.cert: .* names 'B', and this node is A"),
        ({"key": "certs/nodes/B.key"}, "tls.key: .* is not the key of"),
        ({"ca": "others/ca.crt"}, "tls.cert: .* would refuse"),
        ({"ca": "a.yaml"}, "tls.ca: .* holds no PEM certificate"),
        ({"cert": "a.yaml"}, "tls.cert: .* holds no PEM certificate"),
        ({"key": "gone"}, "tls.key: .* cannot be read"),
        ({"cert": "certs/operator.crt", "key": "certs/operator.key"}, "tls.cert: .* would refuse"),
        ({"key": "-----BEGIN PRIVATE KEY-----\nsecret\n"}, "tls.key: expected the path of a PEM file"),
    ],
)
def test_mistakes_are_found_at_the_start(tmp_path, change, words):
    section = api.certs(None, tmp_path / "certs", nodes=["A", "B"])["nodes"]["A"]
    api.certs(None, tmp_path / "others", nodes=["A"])
    (tmp_path / "a.yaml").write_text(yaml.safe_dump({"node": "A", "listen": "0.0.0.0:1", "tls": section | change}))
    with pytest.raises(api.InputError, match=rf"a.yaml:\d+: {words}") as caught:
        read_agent_file(tmp_path / "a.yaml")
    assert "secret" not in str(caught.value)


def test_metrics_beyond_loopback_need_consent_too(tmp_path):
    (tmp_path / "a.yaml").write_text("node: A\nlisten: 127.0.0.1:1\nmetrics: 0.0.0.0:2")
    with pytest.raises(api.InputError, match=r"a.yaml:3: metrics: .* beyond loopback"):
        read_agent_file(tmp_path / "a.yaml")


def test_certificates_are_added_to_and_never_replaced(tmp_path):
    api.certs(None, tmp_path, nodes=["A"])
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert api.certs(None, tmp_path, nodes=["A", "B"])["made"] == [
        f"{tmp_path}/nodes/B.{end}" for end in ("crt", "key")
    ]
    assert {path: path.read_bytes() for path in before} == before
    assert [path.stat().st_mode & 0o777 for path in tmp_path.rglob("*.key")] == [0o600] * 4
    (tmp_path / "ca.key").unlink()
    with pytest.raises(api.InputError, match=r"not their ca\.crt and ca\.key"):
        api.certs(None, tmp_path, nodes=["C"])
    assert (tmp_path / "ca.crt").read_bytes() == before[tmp_path / "ca.crt"]


def test_new_certificates_need_a_restart(pair):
    agents, folder = pair
    old, agents["B"].file["tls"] = (
        agents["B"].file["tls"],
        api.certs(None, folder / "others", nodes=["B"])["nodes"]["B"],
    )
    assert "needs a restart" in agents["B"].reload()
    agents["B"].file["tls"] = old
    assert agents["B"].reload() is None

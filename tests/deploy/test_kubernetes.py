"""The manifests, before a real API server. No pod runs."""

import subprocess
from base64 import b64decode
from contextlib import ExitStack

import pytest
import yaml
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from agentd import api
from agentd.config.agent_file import read_agent_file
from tests.live.agents import Agents
from tests.support import eventually, require_program


@pytest.fixture
def kubectl(tmp_path):
    for program in ("etcd", "kube-apiserver", "kubectl"):
        require_program(program, "conda-forge's etcd, kubernetes-server and kubernetes-client")
    key = rsa.generate_private_key(65537, 2048).private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL, serialization.NoEncryption()
    )
    (tmp_path / "signing.key").write_bytes(key)
    (tmp_path / "tokens.csv").write_text("token,test,1,system:masters\n")
    with Agents(tmp_path) as ports, ExitStack() as stack:
        clients, peers, server = (ports.free_address() for _ in range(3))
        for command in (
            f"etcd --unsafe-no-fsync --listen-client-urls=http://{clients} --advertise-client-urls=http://{clients} "
            f"--listen-peer-urls=http://{peers}",
            f"kube-apiserver --etcd-servers=http://{clients} --bind-address=127.0.0.1 --advertise-address=127.0.0.1 "
            f"--endpoint-reconciler-type=none --secure-port={server.split(':')[1]} --cert-dir=serving "
            "--token-auth-file=tokens.csv --service-account-issuer=test --service-account-key-file=signing.key "
            "--service-account-signing-key-file=signing.key",
        ):
            log = stack.enter_context((tmp_path / f"{command.split()[0]}.log").open("w"))
            process = stack.enter_context(subprocess.Popen(command.split(), cwd=tmp_path, stdout=log, stderr=log))
            stack.callback(process.kill)

        def run(*arguments):
            login = [f"--server=https://{server}", "--certificate-authority=serving/apiserver.crt", "--token=token"]
            command = ["kubectl", "--kubeconfig=/dev/null", "--cache-dir=cache", *login, *arguments]
            return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)

        eventually(lambda: run("get", "--raw=/readyz").returncode == 0, 180)
        yield run


@pytest.mark.long
def test_a_server_accepts_them_under_the_restricted_policy(kubectl, awkward, tmp_path):
    api.deploy("kubernetes", awkward, out := tmp_path / "out")
    assert kubectl("create", "namespace", "lab").returncode == 0
    assert kubectl("label", "namespace", "lab", "pod-security.kubernetes.io/warn=restricted").returncode == 0
    dry_run = ("apply", "--namespace=lab", "--dry-run=server", "--validate=strict", "--filename", out)
    done = kubectl(*dry_run)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    assert done.stdout.count("deployment.apps/") == 8 + 2

    manifests = out / "agents.yaml"
    manifests.write_text(manifests.read_text().replace("mountPath:", "mountPaths:", 1))
    assert "mountPaths" in kubectl(*dry_run).stderr


def test_what_a_dry_run_cannot_see(awkward, tmp_path):
    """Each pod's volumes exist and make a folder that its agent accepts, and links name the right Services."""
    api.deploy("kubernetes", awkward, out := tmp_path / "out")
    objects = [one for path in out.glob("*.yaml") for one in yaml.safe_load_all(path.read_text())]
    named = {(one["kind"], one["metadata"]["name"]): one for one in objects}
    assert len(named) == len(objects)
    agents = {}
    for name, deployment in ((name, one) for (kind, name), one in named.items() if kind == "Deployment"):
        pod, service = deployment["spec"]["template"], named["Service", name]["spec"]
        (container,) = pod["spec"]["containers"]
        assert service["selector"].items() <= pod["metadata"]["labels"].items()
        assert {port["targetPort"] for port in service["ports"]} == {port["name"] for port in container["ports"]}
        (folder := tmp_path / name).mkdir()
        for volume in pod["spec"]["volumes"]:
            for source in volume.get("projected", {}).get("sources", [volume]):
                plain = named["ConfigMap", source["configMap"]["name"]] if "configMap" in source else {}
                encoded = named["Secret", source["secret"]["name"]]["data"] if "secret" in source else {}
                assert plain.get("data") or encoded or "emptyDir" in source
                for key, text in plain.get("data", {}).items():
                    (folder / key).write_text(text)
                for key, text in (encoded | plain.get("binaryData", {})).items():
                    (folder / key).write_bytes(b64decode(text))
        if container["name"] == "agent":
            agents[name] = read_agent_file(folder / "agent.yaml").file
    assert len(agents) == 8
    for link in (link for agent in agents.values() for link in agent.links):
        far = agents[link.address.host]
        assert (far.node, far.listen.port) == (link.neighbor, link.address.port)

"""What `agentd deploy` writes, judged by the tools that will read it."""

import configparser
import json
import os
import re
import subprocess
from ipaddress import ip_address, ip_interface

import jsonschema
import pytest
import yaml

from agentd import api
from agentd.config.agent_file import read_agent_file
from agentd.lab.deploy.image_context import build_environment
from agentd.lab.deploy.shipped import shipped
from agentd.lab.docker import compose_program
from tests.live.labs import one_line, write_lab
from tests.support import PROJECT, require_program, run_agentd


def agents_in(folder):
    """Each is read as its agent would read it, certificates and plugins included."""
    return {path.parent.name: read_agent_file(path).file for path in folder.glob("agents/*/agent.yaml")}


def test_compose_accepts_it_and_each_link_is_dialled_over_its_own_network(awkward, tmp_path):
    require_program("docker", "Docker")
    api.deploy("compose", awkward, out := tmp_path / "out")
    done = subprocess.run([*compose_program(), "config"], cwd=out, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    services, agents = yaml.safe_load(done.stdout)["services"], agents_in(out)
    assert len(agents) == 8
    assert services.keys() == {*agents, "prometheus", "grafana"}
    hosts = {agent.node: host for host, agent in agents.items()}
    used = []
    for host, agent in agents.items():
        for link in agent.links:
            far = services[hosts[link.neighbor]]["networks"]
            (network,) = (name for name in far if far[name]["ipv4_address"] == link.address.host)
            assert network in services[host]["networks"]
            used.append(network)
    assert (len(used), len(set(used))) == (16, 8)
    ports = [
        port
        for service in yaml.safe_load((out / "compose.yaml").read_text())["services"].values()
        for port in service["ports"]
    ]
    assert len(set(ports)) == 18
    assert all(port.startswith("127.0.0.1:") for port in ports)


def test_containerlab_fits_its_schema_and_wires_what_the_agents_dial(awkward, tmp_path):
    api.deploy("containerlab", awkward, out := tmp_path / "out")
    file, agents = yaml.safe_load((out / "lab.clab.yml").read_text()), agents_in(out)
    nodes = file["topology"]["nodes"]
    assert all((out / bind.split(":")[0]).is_dir() for node in nodes.values() for bind in node["binds"])
    addresses = {
        f"{host}:{command.split()[-1]}": ip_interface(command.split()[3])
        for host, node in nodes.items()
        for command in node.get("exec", ())
    }
    wired = set()
    for link in file["topology"]["links"]:
        for near, far in (link["endpoints"], link["endpoints"][::-1]):
            assert addresses[near].network == addresses[far].network
            wired.add((near.split(":")[0], agents[far.split(":")[0]].node, addresses[far].ip))
    assert wired == {
        (host, link.neighbor, ip_address(link.address.host)) for host, agent in agents.items() for link in agent.links
    }
    schema = PROJECT.parent / "shared/schemas/clab.schema.json"
    if not schema.exists():
        pytest.skip("containerlab's schema is not here")
    # Python's re lacks these two classes.
    text = schema.read_text().replace(r"\\p{N}", "0-9").replace(r"\\p{L}", "a-zA-Z")
    jsonschema.validate(file, json.loads(text))


@pytest.mark.parametrize("target", ["compose", "containerlab", "kubernetes"])
def test_keys_are_for_their_owner_alone_and_stay_out_of_the_image(awkward, tmp_path, target):
    api.deploy(target, awkward, out := tmp_path / "out")
    secret = re.compile(rb"^-----BEGIN PRIVATE KEY|kind: Secret\n", re.MULTILINE)
    holding = [path for path in out.rglob("*") if path.is_file() and secret.search(path.read_bytes())]
    assert len(holding) > 10
    assert {path.stat().st_mode & 0o777 for path in holding} == {0o600}
    assert not any(path.is_relative_to(out / "image") for path in holding)
    assert [path.parent.name for path in out.rglob("ca.key")] == ["certs"]


@pytest.mark.long
def test_writing_again_keeps_certificates_and_edits(tmp_path):
    lab, out = write_lab(tmp_path / "lab.yaml", ["A B", "B C"]), tmp_path / "out"
    api.deploy("compose", lab, out)
    key = (out / "agents/a/agent.key").read_bytes()
    write_lab(lab, ["A B"], plugins={"path": "static"})
    api.deploy("compose", lab, out)
    assert (out / "agents/a/agent.key").read_bytes() == key
    assert {host: agent.plugins["path"]["use"] for host, agent in agents_in(out).items()} == {
        "a": "static",
        "b": "static",
    }
    assert not (out / "agents/c").exists()

    (out / "compose.yaml").write_text("mine")
    assert "compose.yaml: it has been edited" in one_line(run_agentd("deploy", "compose", lab, "--out", out), 2)
    api.deploy("kubernetes", lab, out)
    assert (out / "compose.yaml").read_text() == "mine"
    api.deploy("compose", lab, out, force=True, tls=False, monitoring=False)
    assert yaml.safe_load((out / "compose.yaml").read_text())["services"].keys() == {"a", "b"}
    assert [(agent.tls, agent.insecure) for agent in agents_in(out).values()] == [(None, True)] * 2


def test_more_links_than_dockers_pools_hold(tmp_path):
    api.deploy("compose", "sndlib/germany50", tmp_path, tls=False, settings=["images.agent=mine:1"])
    networks = yaml.safe_load((tmp_path / "compose.yaml").read_text())["networks"]
    assert len({network["ipam"]["config"][0]["subnet"] for network in networks.values()}) == 88 + 1
    assert not (tmp_path / "image").exists()
    with pytest.raises(api.InputError, match="too small for this lab; give a /21"):
        api.deploy("compose", "sndlib/germany50", tmp_path, subnet="10.0.0.0/24")


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"packages": ["./gone"]}, r"packages\[0\]: .* is no package"),
        ({"packages": ["--index-url x"]}, r"packages\[0\]: .* is not a package"),
        ({"packages": ["a\n--index-url x"]}, r"packages\[0\]: .* is not a package"),
        ({"images": {"base": "--privileged"}}, "images.base: .* is not the name of an image"),
        ({"extra_plugins": ["agentd_plugins"]}, r"extra_plugins\[0\]: containers will not have the module"),
    ],
)
def test_mistakes_name_their_line(tmp_path, sections, words):
    with pytest.raises(api.InputError, match=rf"lab.yaml:\d+: {words}"):
        api.deploy("compose", write_lab(tmp_path / "lab.yaml", ["A B"], **sections), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_systemd_accepts_the_unit(tmp_path):
    require_program("systemd-analyze", "Debian's systemd")
    text = shipped("agentd.service").read_text()
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string(text)
    assert int(unit["Service"]["RestartPreventExitStatus"]) == api.InputError.exit_status
    # It checks that the programs exist.
    (tmp_path / "agentd.service").write_text(re.sub(r"=/\S*bin/\w+", "=/bin/true", text))
    done = subprocess.run(["systemd-analyze", "verify", tmp_path / "agentd.service"], capture_output=True, text=True)
    assert (done.returncode, [line for line in done.stderr.splitlines() if "agentd" in line]) == (0, [])


def test_the_users_index_and_proxy_are_found_and_never_written_down(tmp_path, monkeypatch):
    (tmp_path / "pip.conf").write_text("[global]\nindex-url = http://me:hush@127.0.0.1:1/simple\n")
    for name in [name for name in os.environ if name.startswith("PIP_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("https_proxy", "http://127.0.0.1:2")
    wanted = {"PIP_INDEX_URL": "http://me:hush@127.0.0.1:1/simple", "https_proxy": "http://127.0.0.1:2"}
    assert build_environment().items() >= wanted.items()
    build = api.deploy("compose", write_lab(tmp_path / "lab.yaml", ["A B"]), out := tmp_path / "out")["commands"][1]
    assert build.startswith('PIP_INDEX_URL="$(pip config get global.index-url)" ')
    assert "--build-arg https_proxy --build-arg PIP_INDEX_URL" in build
    assert not any(b"me:hush" in path.read_bytes() for path in out.rglob("*") if path.is_file())

"""Commands that write what is needed to run agents elsewhere."""

import os
import shlex
from collections.abc import Sequence
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from agentd.api.arguments import PathLike, argument, one_of
from agentd.api.loading import load_lab
from agentd.config.errors import InputError
from agentd.config.tls import CA_FILE
from agentd.lab.certificates import issue_certificates, node_cert_path
from agentd.lab.deploy.compose import compose_deployment
from agentd.lab.deploy.containerlab import containerlab_deployment
from agentd.lab.deploy.folder import write_folder
from agentd.lab.deploy.kubernetes import kubernetes_deployment
from agentd.lab.deploy.layout import File
from agentd.lab.deploy.monitoring import monitoring_files
from agentd.lab.deploy.plan import Deployment, Plan
from agentd.lab.deploy.portability import check_portable
from agentd.lab.finding import running_lab
from agentd.model.names import check_name, first_clash, quoted
from agentd.network.lab import LabSource

_WRITERS = {"compose": compose_deployment, "containerlab": containerlab_deployment, "kubernetes": kubernetes_deployment}


def deploy(
    target: str,
    lab: LabSource,
    out: PathLike,
    *,
    settings: Sequence[str] = (),
    seed: int = 0,
    tls: bool = True,
    monitoring: bool = True,
    subnet: str = "198.18.0.0/16",
    prometheus_url: str = "http://127.0.0.1:9090",
    force: bool = False,
) -> dict[str, Any]:
    """Writes a folder for "compose", "containerlab" or "kubernetes", or for "monitoring" a running lab.

    Returns its `files`, the `commands` that start it, and the `agents`' addresses. Writing it again keeps its
    certificates. A file that was edited is replaced only with `force`.
    """
    one_of("deploy", target, *_WRITERS, "monitoring")
    folder, certificates = _folder(out), None
    if target == "monitoring":
        deployment = _monitoring(lab, folder, prometheus_url)
    else:
        loaded = load_lab(lab, settings, seed)
        check_portable(loaded)
        certificates = folder / "certs" if tls else None
        plan = Plan(loaded, certificates, monitoring, _subnet(subnet))
        if certificates:
            issue_certificates(certificates, loaded.topology.nodes)
        deployment = _WRITERS[target](plan)
    write_folder(folder, deployment.files, force)
    return {
        "folder": str(folder),
        "files": sorted(deployment.files),
        "commands": [f"cd {shlex.quote(str(folder))}", *deployment.commands],
        "agents": [{"node": node, "address": address} for node, address in deployment.addresses.items()],
        "tls": certificates and str(certificates.absolute()),
        "dashboard": deployment.dashboard,
    }


def certs(
    lab: LabSource | None, out: PathLike, *, nodes: Sequence[str] = (), settings: Sequence[str] = (), seed: int = 0
) -> dict[str, Any]:
    """Makes an authority, the operator's certificate, and one for each node of a lab and each of `nodes`.

    What the folder has already is kept. Returns what was `made`, and each node's `tls` section.
    """
    folder = _folder(out)
    names = [] if lab is None else list(load_lab(lab, settings, seed).topology.nodes)
    with argument("--node"):
        names = list(dict.fromkeys([*names, *map(check_name, nodes)]))
        if clash := first_clash(names):
            raise ValueError(clash[1])
    if not names:
        raise InputError("certs: name a lab, or nodes, like `agentd certs --node A --node B --out certs`")
    made = issue_certificates(folder, names)
    paths = {node: node_cert_path(folder, node) for node in names}
    return {
        "folder": str(folder),
        "made": list(map(str, made)),
        "nodes": {
            node: {"ca": str(folder / CA_FILE), "cert": str(cert), "key": str(cert.with_suffix(".key"))}
            for node, cert in paths.items()
        },
    }


def _folder(out: PathLike) -> Path:
    if not os.fspath(out) or os.path.isfile(out):  # noqa: PTH113 (unlike Path.is_file, it takes any text)
        raise InputError(f"--out: {quoted(os.fspath(out))} is not a folder; name one, which need not exist")
    return Path(out)


def _subnet(text: str) -> IPv4Network:
    try:
        network = IPv4Network(text)
    except ValueError:
        network = None
    if network is None or not 8 <= network.prefixlen <= 26:
        raise InputError(f"--subnet: {quoted(text)} is not a range from /8 to /26; write one like 198.18.0.0/16")
    return network


def _monitoring(lab: LabSource, folder: Path, prometheus_url: str) -> Deployment:
    with argument("--prometheus-url"):
        if (url := urlsplit(prometheus_url)).scheme not in ("http", "https") or not url.hostname or url.port == 0:
            raise ValueError(f"{quoted(prometheus_url)} is not a URL; write one like http://127.0.0.1:9090")
    if not isinstance(lab, str | os.PathLike):
        raise InputError("LAB: monitoring is for a running lab; name its file")
    state = running_lab(os.fspath(lab))
    texts = monitoring_files(
        state.name,
        {node: agent.metrics for node, agent in state.agents.items()},
        prometheus_url=prometheus_url,
        dashboards_path=str(folder.absolute() / "grafana" / "dashboards"),
    )
    prometheus = "prometheus --config.file=prometheus/prometheus.yml --storage.tsdb.path=data"
    return Deployment(
        {name: File(text.encode()) for name, text in texts.items()},
        {node: agent.address for node, agent in state.agents.items()},
        [f"{prometheus} --web.listen-address=127.0.0.1:{url.port or 9090}"],
        None,
    )

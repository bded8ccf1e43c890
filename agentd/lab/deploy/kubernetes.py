"""A lab as Kubernetes manifests: for each agent a Deployment of one pod, a Service, a ConfigMap and a Secret."""

from base64 import b64encode
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

from agentd.config.writing import to_yaml
from agentd.lab.deploy import layout
from agentd.lab.deploy.layout import File
from agentd.lab.deploy.monitoring import GRAFANA_ENVIRONMENT, OVERVIEW_PATH
from agentd.lab.deploy.plan import Deployment, Plan, yaml_file
from agentd.lab.packets import refuse_kernel_nodes

Object = dict[str, Any]

_REQUESTS = {
    "agent": {"cpu": "100m", "memory": "96Mi"},
    "prometheus": {"cpu": "200m", "memory": "512Mi"},
    "grafana": {"cpu": "100m", "memory": "256Mi"},
}
_USERS = {"agent": layout.IMAGE_USER, "prometheus": 65534, "grafana": 472}
_SCRATCH = {"agent": "/tmp", "prometheus": "/prometheus", "grafana": "/var/lib/grafana"}
_FOR_OWNER_AND_GROUP = 0o440


def kubernetes_deployment(plan: Plan) -> Deployment:
    refuse_kernel_nodes(plan.lab, "deploy it with compose or containerlab")
    names = {node: f"{plan.name}-{host}" for node, host in plan.hosts.items()}
    agent_files = layout.container_files(plan.lab, lambda _, node: names[node], plan.certificates is not None)
    # In each agent's own ConfigMap, so that a plugin and the file that names it arrive together.
    plugins = layout.plugin_copies(plan.lab)
    agents: list[Object] = []
    secrets: list[Object] = []
    for node, name in names.items():
        agents.append(
            _config_map(plan, name, {layout.AGENT_FILE: File(to_yaml(agent_files[node]).encode()), **plugins})
        )
        sources = [{"configMap": {"name": name}}]
        if plan.certificates:
            data = _encoded(layout.node_secrets(plan.certificates, node))
            secrets.append(_object(plan, "v1", "Secret", name, data=data))
            sources.append({"secret": {"name": name}})
        volume = {"projected": {"sources": sources, "defaultMode": _FOR_OWNER_AND_GROUP}}
        container = {"args": layout.WATCHING}
        ports = {"grpc": layout.AGENT_PORT, "http": layout.METRICS_PORT}
        scraping = {
            "prometheus.io/scrape": "true",
            "prometheus.io/port": str(layout.METRICS_PORT),
            "agentd/lab": plan.lab.name,
            "agentd/node": node,
        }
        agents += _workload(plan, name, "agent", container, ports, {layout.AGENT_FOLDER: volume}, scraping)
    files = {"agents.yaml": yaml_file(*agents), **plan.image_folder()}
    if secrets:
        files["secrets.yaml"] = yaml_file(*secrets, private=True)
    commands = [
        *plan.build_commands(),
        f"kubectl apply --filename . --prune --selector app.kubernetes.io/part-of={plan.name}",
    ]
    port = layout.MONITOR_PORTS["grafana"]
    if plan.monitoring:
        files["monitoring.yaml"] = yaml_file(*_monitors(plan, names))
        commands.append(f"kubectl rollout status deployment/{plan.name}-grafana")
        commands.append(f"kubectl port-forward service/{plan.name}-grafana {port}")
    return Deployment(
        files,
        {node: f"{name}:{layout.AGENT_PORT}" for node, name in names.items()},
        commands,
        f"http://{layout.LOOPBACK}:{port}{OVERVIEW_PATH}" if plan.monitoring else None,
    )


def _monitors(plan: Plan, names: Mapping[str, str]) -> list[Object]:
    files = layout.monitoring_folder(plan.lab.name, names, f"{plan.name}-prometheus")
    environment = [{"name": name, "value": value} for name, value in GRAFANA_ENVIRONMENT.items()]
    containers: dict[str, Object] = {"prometheus": {"args": layout.PROMETHEUS_FLAGS}, "grafana": {"env": environment}}
    objects = []
    for monitor, mounts in layout.MONITORING_MOUNTS.items():
        name, volumes = f"{plan.name}-{monitor}", {}
        for index, (outer, inner) in enumerate(mounts.items()):
            folder = PurePosixPath("monitoring", outer)
            held = {
                PurePosixPath(path).name: file for path, file in files.items() if PurePosixPath(path).parent == folder
            }
            objects.append(_config_map(plan, f"{name}.{index}", held))
            volumes[inner] = {"configMap": {"name": f"{name}.{index}"}}
        objects += _workload(plan, name, monitor, containers[monitor], {"http": layout.MONITOR_PORTS[monitor]}, volumes)
    return objects


def _workload(
    plan: Plan,
    name: str,
    role: str,
    container: Object,
    ports: Mapping[str, int],
    volumes: Mapping[str, Object],
    annotations: Mapping[str, str] | None = None,
) -> list[Object]:
    """`volumes` are by where they are mounted. The port `http` answers the probes."""
    selector = {"app.kubernetes.io/name": role, "app.kubernetes.io/instance": name}
    mounted = list({**volumes, _SCRATCH[role]: {"emptyDir": {}}}.items())
    probe = {"httpGet": {"path": layout.HEALTH_PATHS[role], "port": "http"}, "timeoutSeconds": 5}
    container = {
        "name": role,
        "image": plan.images[role],
        **container,
        "ports": [{"name": port, "containerPort": number} for port, number in ports.items()],
        "resources": {"requests": _REQUESTS[role]},
        "startupProbe": probe | {"periodSeconds": 2, "failureThreshold": 90},
        "readinessProbe": probe | {"periodSeconds": 5},
        "livenessProbe": probe | {"periodSeconds": 10, "failureThreshold": 6},
        "securityContext": {"allowPrivilegeEscalation": False, "capabilities": {"drop": ["ALL"]}},
        "volumeMounts": [{"name": f"files-{index}", "mountPath": path} for index, (path, _) in enumerate(mounted)],
    }
    user = _USERS[role]
    pod = {
        "automountServiceAccountToken": False,
        # Or every pod would get seven variables for each agent.
        "enableServiceLinks": False,
        "securityContext": {
            "runAsNonRoot": True,
            "runAsUser": user,
            "fsGroup": user,
            "seccompProfile": {"type": "RuntimeDefault"},
        },
        "containers": [container],
        "volumes": [{"name": f"files-{index}", **volume} for index, (_, volume) in enumerate(mounted)],
    }
    metadata = {"labels": _labels(plan) | selector, **({"annotations": annotations} if annotations else {})}
    deployment = {
        "replicas": 1,
        # Two agents of one name must never run at once.
        "strategy": {"type": "Recreate"},
        "selector": {"matchLabels": selector},
        "template": {"metadata": metadata, "spec": pod},
    }
    service = {
        "selector": selector,
        "ports": [{"name": port, "port": number, "targetPort": port} for port, number in ports.items()],
    }
    return [
        _object(plan, "v1", "Service", name, spec=service),
        _object(plan, "apps/v1", "Deployment", name, spec=deployment),
    ]


def _config_map(plan: Plan, name: str, files: Mapping[str, File]) -> Object:
    # A plugin's source may be in any encoding.
    sources = {key: file for key, file in files.items() if key.endswith(".py")}
    texts = {key: file.content.decode() for key, file in files.items() if key not in sources}
    return _object(plan, "v1", "ConfigMap", name, data=texts, **({"binaryData": _encoded(sources)} if sources else {}))


def _encoded(files: Mapping[str, File]) -> dict[str, str]:
    return {name: b64encode(file.content).decode() for name, file in files.items()}


def _labels(plan: Plan) -> dict[str, str]:
    return {"app.kubernetes.io/part-of": plan.name}


def _object(plan: Plan, version: str, kind: str, name: str, **fields: Any) -> Object:
    return {"apiVersion": version, "kind": kind, "metadata": {"name": name, "labels": _labels(plan)}, **fields}

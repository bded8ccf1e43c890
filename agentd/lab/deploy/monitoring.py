"""The files that point Prometheus at a lab's agents, and give Grafana its dashboards."""

import json
from collections.abc import Mapping

import yaml

from agentd.config.writing import to_yaml
from agentd.lab.deploy.shipped import shipped
from agentd.model.names import Name

OVERVIEW_PATH = "/d/agentd-overview"

GRAFANA_ENVIRONMENT = {
    # Whoever reaches the port may look, and nobody may change anything: there is no admin with a known password.
    "GF_AUTH_ANONYMOUS_ENABLED": "true",
    "GF_AUTH_ANONYMOUS_ORG_ROLE": "Viewer",
    "GF_AUTH_BASIC_ENABLED": "false",
    "GF_AUTH_DISABLE_LOGIN_FORM": "true",
    "GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION": "true",
    "GF_DASHBOARDS_MIN_REFRESH_INTERVAL": "2s",
    "GF_USERS_HOME_PAGE": OVERVIEW_PATH,
    # Each of these would call on a server outside the lab.
    "GF_ANALYTICS_REPORTING_ENABLED": "false",
    "GF_ANALYTICS_CHECK_FOR_UPDATES": "false",
    "GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES": "false",
    "GF_NEWS_NEWS_FEED_ENABLED": "false",
    "GF_PLUGINS_PREINSTALL_DISABLED": "true",
    "GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED": "true",
    "GF_SECURITY_DISABLE_GRAVATAR": "true",
    "GF_SNAPSHOTS_EXTERNAL_ENABLED": "false",
}

_DATASOURCES = "grafana/provisioning/datasources/agentd.yaml"
_PROVIDERS = "grafana/provisioning/dashboards/agentd.yaml"


def monitoring_files(
    lab_name: str, targets: Mapping[Name, str], *, prometheus_url: str, dashboards_path: str
) -> dict[str, str]:
    """Each file's text, by its relative path.

    `targets` has the host:port of each node's metrics, as Prometheus reaches it. `prometheus_url` and
    `dashboards_path` are as Grafana reaches them.
    """
    dashboards = [f"grafana/dashboards/{path.name}" for path in sorted(shipped("grafana/dashboards").glob("*.json"))]
    files = {name: _text(name) for name in ("prometheus/prometheus.yml", "prometheus/rules.yml", *dashboards)}
    groups = [{"targets": [address], "labels": {"lab": lab_name, "node": node}} for node, address in targets.items()]
    files["prometheus/targets.json"] = json.dumps(groups, indent=2) + "\n"
    datasources, providers = (yaml.safe_load(_text(name)) for name in (_DATASOURCES, _PROVIDERS))
    datasources["datasources"][0]["url"] = _literal(prometheus_url)
    providers["providers"][0]["options"]["path"] = _literal(dashboards_path)
    return files | {_DATASOURCES: to_yaml(datasources, flow=False), _PROVIDERS: to_yaml(providers, flow=False)}


def _text(name: str) -> str:
    return shipped(name).read_text(encoding="utf-8")


def _literal(text: str) -> str:
    """Grafana reads `$NAME` in a provisioning file from its environment."""
    return text.replace("$", "$$")

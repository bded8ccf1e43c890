"""What `lab status` reports."""

from typing import Any

from agentd.config.tls import CA_FILE, OPERATOR_CERT_FILE, OPERATOR_KEY_FILE
from agentd.lab.deploy.monitoring import OVERVIEW_PATH
from agentd.lab.detached import cause_of_death, detached_load, log_path
from agentd.lab.fleet import Fleet
from agentd.lab.running import RunningLab

_OPERATOR_FILES = {"folder": "", "ca": CA_FILE, "cert": OPERATOR_CERT_FILE, "key": OPERATOR_KEY_FILE}


def monitor_urls(running: RunningLab) -> dict[str, str | None]:
    grafana, prometheus = map(running.monitors().get, ("grafana", "prometheus"))
    return {
        "dashboard": grafana and f"http://{grafana}{OVERVIEW_PATH}",
        "prometheus": prometheus and f"http://{prometheus}",
    }


def status_of(running: RunningLab) -> dict[str, Any]:
    state, pids = running.state, running.pids()
    with Fleet(state) as fleet:
        statuses = fleet.statuses(pids)
    agents = []
    for node, agent in state.agents.items():
        status = statuses.get(node)
        agents.append(
            {
                "node": node,
                "state": "up" if status else "silent" if node in pids else "down",
                "address": agent.address,
                "metrics": f"http://{agent.metrics}/metrics",
                "pid": pids.get(node),
                "ip": agent.file.get("ip"),
                "dataplane_warnings": status.dataplane_warnings if status else [],
                "container": agent.container,
                "links": len(agent.file["links"]),
                "links_up": sum(far.state == "up" for far in status.neighbors) if status else 0,
                "leads": [group.name for group in status.groups if group.leader == node] if status else [],
                "config": str(state.config_path(node)),
                "log": None if agent.container else str(state.log_path(node)),
            }
        )
    load, certificates = detached_load(state), state.tls_folder
    return {
        "name": state.name,
        "source": state.source,
        "runtime": state.runtime,
        "settings": [*state.settings, *state.applied],
        "folder": str(state.folder),
        "tls": certificates and {key: str(certificates / name) for key, name in _OPERATOR_FILES.items()},
        **monitor_urls(running),
        "load": load and {"pid": load.pid, "log": str(log_path(state))},
        "load_failure": cause_of_death(state),
        "agents": agents,
    }

"""A lab as Docker containers: Compose starts it, and `docker` then acts on single containers and links."""

from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from ipaddress import IPv4Network
from typing import Any

from agentd.config.errors import AgentdError, warn
from agentd.config.writing import write_file
from agentd.lab.agent_files import AgentFiles
from agentd.lab.certificates import issue_certificates
from agentd.lab.deploy import layout
from agentd.lab.deploy.compose import ROOM_FOR_TUNNELS, Composition, compose_file, link_network
from agentd.lab.deploy.image_context import image_sources
from agentd.lab.deploy.layout import File, Subnets, end_address
from agentd.lab.deploy.plan import yaml_file
from agentd.lab.deploy.portability import check_portable
from agentd.lab.docker import (
    DockerFailed,
    compose,
    compose_program,
    docker,
    engine,
    inspect,
    last_words,
    owner_is_root_inside,
)
from agentd.lab.finding import known_labs
from agentd.lab.images import obtain_images
from agentd.lab.monitors import await_monitor
from agentd.lab.packets import kernel_nodes, set_routes
from agentd.lab.ports import free_addresses
from agentd.lab.running import Launch, RunningLab, Taken
from agentd.lab.safe_names import dns_label, host_names
from agentd.lab.state import AgentState, LabState, labs_folder
from agentd.lab.subnets import free_range
from agentd.model.names import Name
from agentd.network.importers.records import counted
from agentd.network.lab import Lab

PROJECT_LABEL = "com.docker.compose.project"
_CLASHES = ("already in use", "already allocated", "overlaps with")
_SWEEPS = 3


class DockerLab(RunningLab):
    runtime = "docker"
    fails_silently = True

    def __init__(self, state: LabState) -> None:
        super().__init__(state)
        self._started: set[Name] = set()

    @property
    def project(self) -> str:
        return f"agentd-{dns_label(self.state.name)}-{self.state.life[:6]}"

    def pids(self) -> dict[Name, int]:
        nodes = {agent.container: node for node, agent in self.state.agents.items()}
        states = {name: container["State"] for name, container in self._containers().items() if name in nodes}
        return {nodes[name]: state["Pid"] for name, state in states.items() if state["Running"]}

    def monitors(self) -> dict[str, str]:
        running = [name for name, container in self._containers().items() if container["State"]["Running"]]
        return {name: address for name, address in self.state.monitors.items() if f"{self.project}-{name}" in running}

    def files_for(self, lab: Lab) -> AgentFiles:
        check_portable(lab)
        links = self.state.links
        used = {link.subnet for link in links.values()}
        spare = (subnet for subnet in map(str, self._subnets().for_links()) if subnet not in used)
        for link in links.values():
            link.subnet = link.subnet or next(spare, None)
            if link.subnet is None:
                raise AgentdError("the lab has no addresses left for more links; use `agentd lab down`, then `up`")
        copies = layout.plugin_copies(lab)
        self._write({f"{agent.folder}/{name}": copies[name] for agent in self.state.agents.values() for name in copies})
        files = layout.linked_files(lab, self._link_subnets(), self.state.tls)
        set_routes(files, self._works)
        return files

    def reroute(self) -> set[Name]:
        return set_routes({node: agent.file for node, agent in self.state.agents.items()}, self._works)

    def _works(self, key: str) -> bool:
        state = self.state
        return state.links[key].up and (state.starter is not None or all(map(state.runs, key.split()[:2])))

    def rewire(self, keys: Collection[str]) -> None:
        wanted = {key for key in keys if key in self.state.links and self.state.links[key].up}
        networks = self._network_names()
        for key in wanted:
            if self._network(key) not in networks:
                labels = ["--label", f"{PROJECT_LABEL}={self.project}", "--label", f"agentd.link={key}"]
                subnet = self.state.links[key].subnet
                tunnels = any("ip" in agent.file for agent in self.state.agents.values())
                room = [f"--opt={name}={value}" for name, value in ROOM_FOR_TUNNELS.items() if tunnels]
                docker("network", "create", "--internal", "--subnet", subnet, *labels, *room, self._network(key))
        self._plug(keys, wanted)
        for key in keys:
            if key not in self.state.links and self._network(key) in networks:
                docker("network", "rm", self._network(key))

    @classmethod
    def _prepare(cls, launch: Launch) -> dict[str, str]:
        check_portable(launch.lab)
        if str(engine().get("DockerRootDir")).startswith("/var/snap/") and "/." in str(labs_folder()):
            raise AgentdError(
                f"Docker's snap cannot read {labs_folder()}; set AGENTD_STATE_DIR to a folder like ~/agentd"
            )
        compose_program()
        return obtain_images(launch.lab, launch.monitoring, launch.notify)

    def _claim(self, launch: Launch) -> None:
        state, hosts, others = self.state, host_names(launch.lab.topology.nodes), known_labs()
        monitors = [monitor for monitor in layout.MONITOR_PORTS if monitor in state.images]
        addresses = map(str, free_addresses(2 * len(hosts) + len(monitors), others))
        state.agents = {
            node: AgentState(
                next(addresses), next(addresses), f"agents/{host}/{layout.AGENT_FILE}", f"{self.project}-{host}"
            )
            for node, host in hosts.items()
        }
        state.monitors = {monitor: next(addresses) for monitor in monitors}
        state.subnet = str(free_range(Subnets.prefix_for(len(hosts), len(state.links)), others))
        state.image_sources = image_sources(launch.lab)

    def _launch(self, launch: Launch) -> None:
        state, hosts = self.state, host_names(self.state.agents)
        holders = layout.key_holders(launch.lab, owner_is_root_inside(engine()))
        users = {node: holder.user for node, holder in holders.items()}
        published = {hosts[node]: (agent.address, agent.metrics) for node, agent in state.agents.items()}
        ports = {**published, **{monitor: (address,) for monitor, address in state.monitors.items()}}
        plan = Composition(
            self.project,
            hosts,
            self._subnets(),
            self._link_subnets(),
            ports,
            state.images,
            users,
            kernel_nodes(launch.lab),
        )
        if state.tls_folder:
            issue_certificates(state.tls_folder, hosts)
        files = {node: agent.file for node, agent in state.agents.items()}
        self._write(layout.agent_folders(launch.lab, files, hosts, state.tls_folder, holders))
        self._write(layout.monitoring_folder(state.name, plan.targets(), "prometheus") if state.monitors else {})
        self._write({"compose.yaml": yaml_file(compose_file(plan))})
        launch.notify(f"Starting {len(hosts)} agents in containers, joined by {counted(len(state.links), 'link')} ...")
        self._up(hosts.values())
        self._started = set(hosts)
        pids = self.pids()
        with self.changing():
            for node, pid in pids.items():
                self.state.agents[node].pid = pid
        self._start_monitors()

    def _start_monitors(self) -> None:
        for monitor, address in list(self.state.monitors.items()):
            try:
                self._up([monitor])
                await_monitor(monitor, f"{self.project}-{monitor}", address)
            except Taken:
                raise
            except AgentdError as error:
                # Grafana, which starts second, has nothing to show without Prometheus.
                warn(f"the lab has no {monitor.title()}, since {error}; check `images.{monitor}`")
                return

    def _up(self, services: Iterable[str]) -> None:
        try:
            compose(self.project, self.state.folder / "compose.yaml", "up", "--detach", *services)
        except DockerFailed as failure:
            if any(clash in failure.output for clash in _CLASHES):
                raise Taken(str(failure)) from None
            raise

    def _check_started(self, running: Collection[Name]) -> None:
        for node in sorted(self._started.difference(running)):
            container = self.state.agents[node].container
            status = docker("inspect", "--format", "{{.State.ExitCode}}", container).strip()
            said = last_words(str(container))
            missing = "plugin" in said.replace("plugins.dataplane:", "")
            hint = "; a container has only the plugins of `extra_plugins` and `packages`" * missing
            raise AgentdError(f"the agent {node} exited with status {status}: {said}{hint}")

    def _hang_up(self, nodes: Collection[Name]) -> None:
        # It fails for a container that is down, which reads its file when it starts, and still signals the others.
        with suppress(DockerFailed):
            docker("kill", "--signal", "HUP", *(self.state.agents[node].container for node in nodes))

    def _kill(self, node: Name, silent: bool) -> None:
        self._started.discard(node)
        if silent:  # or its kernel would close the streams
            self._plug(self._links_at(node), wanted=())
        if node in self.pids():
            docker("kill", self.state.agents[node].container)
            docker("wait", self.state.agents[node].container)

    def _revive(self, node: Name) -> None:
        self.rewire(self._links_at(node))
        docker("start", self.state.agents[node].container)
        self._started.add(node)
        self.state.agents[node].pid = self.pids().get(node)

    def _end(self, current: bool) -> None:
        """By label, which also finds links that were added since. A cancelled start may still be adding some."""
        failure = None
        for _ in range(_SWEEPS):
            containers, networks = self._listed("container", "--all"), self._listed("network")
            if not containers and not networks:
                return
            try:
                if containers:
                    docker("stop", "--time", "5", *containers)
                    docker("rm", "--force", "--volumes", *containers)
                with ThreadPoolExecutor(4) as pool:
                    list(pool.map(lambda network: docker("network", "rm", network), networks))
            except DockerFailed as error:
                failure = error
        left = inspect("network", self._listed("network"))
        if self._listed("container", "--all") or any(network["Containers"] for network in left):
            raise AgentdError(f"parts of the lab remain ({failure}); run `agentd lab down {self.state.source}` again")
        # A busy engine can miscount a network's endpoints, and then no retry helps. A later lab has other names.
        if names := " ".join(network["Name"] for network in left):
            warn(f"an empty network remains ({failure}); once Docker has restarted, run `docker network rm {names}`")

    def _plug(self, keys: Iterable[str], wanted: Collection[str]) -> None:
        """Both ends, so that no address of a cut link answers by another way."""
        containers = self._containers()
        for key in keys:
            for node in key.split()[:2]:
                name, network = self.state.agents[node].container, self._network(key)
                if name not in containers:
                    raise AgentdError(f"the container of {node} has been removed; use `agentd lab down`, then `up`")
                plugged = network in containers[name]["NetworkSettings"]["Networks"]
                if key in wanted and not plugged:
                    address = end_address(IPv4Network(self.state.links[key].subnet), key, node)
                    docker("network", "connect", "--ip", address, network, name)
                elif plugged and key not in wanted:
                    docker("network", "disconnect", "--force", network, name)

    def _links_at(self, node: Name) -> list[str]:
        return [key for key in self.state.links if node in key.split()[:2]]

    def _network(self, key: str) -> str:
        return f"{self.project}-{link_network(key)}"

    def _network_names(self) -> list[str]:
        return self._listed("network", "--format", "{{.Name}}")

    def _containers(self) -> dict[str, dict[str, Any]]:
        return {found["Name"][1:]: found for found in inspect("container", self._listed("container", "--all"))}

    def _listed(self, kind: str, *options: str) -> list[str]:
        brief = [] if "--format" in options else ["--quiet"]
        try:
            return docker(kind, "ls", *brief, "--filter", f"label={PROJECT_LABEL}={self.project}", *options).split()
        except DockerFailed:
            engine(f"or if Docker is gone for good, remove {self.state.folder}")  # it has the better words
            raise

    def _subnets(self) -> Subnets:
        return Subnets(IPv4Network(self.state.subnet))

    def _link_subnets(self) -> dict[str, IPv4Network]:
        return {key: IPv4Network(link.subnet) for key, link in self.state.links.items()}

    def _write(self, files: dict[str, File]) -> None:
        for name, file in files.items():
            write_file(self.state.folder / name, *file)

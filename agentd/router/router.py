"""One router: inputs go in with the time, and output collects in the outbox."""

from collections.abc import Iterator, Mapping

from agentd.model.calls import Call
from agentd.model.messages import BadMessage, Connect, Flood, Leader, Message, Release, Resend, Setup
from agentd.model.names import beneath
from agentd.model.qos import Metrics, bound_on
from agentd.model.units import format_bandwidth
from agentd.plugin.host import Choice, Host
from agentd.plugin.registry import Registry
from agentd.router.advertiser import Advertiser
from agentd.router.config import Limits, RouterConfig
from agentd.router.crossings import Decoded
from agentd.router.database import Database
from agentd.router.election import Election
from agentd.router.legs import Leg, Steering
from agentd.router.links import Link
from agentd.router.node import Node
from agentd.router.reservations import Reservations
from agentd.router.signalling import Signalling
from agentd.router.source import Source
from agentd.router.views import Views
from agentd.router.writer import Writer


class Router:
    """Deterministic: the same inputs at the same times, with the same seed, give the same output.

    After each input the driver empties `outbox`, and sees to it that `tick` is called at `timers.deadline`.
    """

    def __init__(
        self,
        now: int,
        config: RouterConfig,
        plugins: Host,
        boot: int,
        seed: int,
        decoded: Decoded | None = None,
    ) -> None:
        self.node = node = Node(config, plugins, seed)
        self.name = config.name
        self.outbox = node.outbox
        self.timers = node.timers
        self.links = node.links
        self.statistics = node.statistics
        self.database = Database(node.timers, node.levels.top, self._database_changed)
        self.views = Views(node, self.database, {} if decoded is None else decoded)
        self._writer = Writer(node, self.database, boot, self._rewrite)
        self._flooding = self._writer.flooding
        self._advertiser = Advertiser(node, self._writer)
        self.election = Election(node, self.views, self._writer, self._advertiser)
        self._signalling = Signalling(node, self.views, Reservations(node, self.views, self._advertiser))
        self._source = Source(node, self.views, self._signalling)
        self.calls = self._source.calls
        self._set_links(now, config)
        self._writer.refresh(now)

    @property
    def pending(self) -> bool:
        """Whether a change of topology is still waiting to be advertised."""
        return self._advertiser.pending or self.election.pending or self._writer.pending

    def usage(self) -> Limits:
        """How much of each limit is taken; of `calls_per_link`, on the busiest link."""
        busiest = max((len(link.legs) for link in self.links.values()), default=0)
        return Limits(self._source.pending, len(self._signalling.pending), busiest, len(self.database.held))

    def legs(self) -> Iterator[Leg]:
        """Every call that is at this node, its own too, once each."""
        for link in self.links.values():
            for leg in link.legs.values():
                if link is (leg.upstream or leg.downstream):
                    yield leg

    def tick(self, now: int) -> None:
        self.timers.run(now)

    def link_up(self, now: int, link: Link) -> None:
        """A new stream takes the place of any old one, whose calls are released first."""
        self.link_down(now, link)
        link.up = True
        self._adjacency_changed(now)
        self.election.announce(link)
        self._flooding.exchange(now, link)

    def link_down(self, now: int, link: Link) -> None:
        if link.up:
            link.up, link.far_leader = False, ""
            self._adjacency_changed(now)
            self._signalling.link_fell(now, link)

    def receive(self, now: int, link: Link, message: Message) -> None:
        """Raises BadMessage, having changed nothing, if the message makes no sense here."""
        if type(message) is Flood:
            self._flooding.receive(now, link, message)
        elif type(message) is Setup:
            self._signalling.on_setup(now, link, message)
        elif type(message) is Connect:
            self._signalling.on_connect(now, link, message)
        elif type(message) is Release:
            self._signalling.on_release(now, link, message)
        elif type(message) is Leader:
            self._on_leader(now, link, message)
        elif type(message) is Resend:
            self._flooding.exchange(now, link)

    def place(self, now: int, call: Call, holding: int | None = None, lease: int | None = None) -> None:
        """Starts a call here. It ends `holding` from now, when released, or `lease` after its last renewal."""
        self._source.place(now, call, holding, lease)

    def installed(self, now: int, steering: Steering, failure: str | None = None) -> None:
        """Answers an entry of `outbox.steering`. A failure ends the call, even one that comes after a success."""
        self._signalling.installed(now, steering, failure)

    def renew(self, now: int, call_id: str) -> None:
        """Starts a call's lease afresh. Raises KeyError if there is no such call, and ValueError if it has no lease."""
        self.calls[call_id].renew(now)

    def release(self, now: int, call_id: str) -> None:
        self.calls[call_id].release(now)

    def release_all(self, now: int) -> None:
        for own in list(self.calls.values()):
            own.abandon(now)

    def reconfigure(self, now: int, config: RouterConfig, registry: Registry, choices: Mapping[str, Choice]) -> None:
        """Raises ValueError or PluginError, having changed nothing, if it cannot be done."""
        node = self.node
        if (config.name, config.flat) != (node.name, node.config.flat):
            raise ValueError("a change of `node` or `flat` needs a restart")
        for wanted in config.links:
            link = self.links.get(wanted.key)
            if link is not None and wanted.capacity < link.reserved:
                raise ValueError(
                    f"the link {link.id} has {format_bandwidth(link.reserved)} reserved, "
                    "which is more than its new capacity; release some calls first"
                )
        swapped = choices != node.plugins.choices
        node.plugins.swap(registry, choices)
        if swapped or config != node.config:
            node.config = config
            self._set_links(now, config)
            self._writer.refresh(now)

    def _set_links(self, now: int, config: RouterConfig) -> None:
        wanted = {link.key: link for link in config.links}
        removed = [self.links.pop(key) for key in list(self.links) if key not in wanted]
        in_doubt: list[Leg] = []
        for key, link_config in wanted.items():
            if (link := self.links.get(key)) is None:
                self.links[key] = Link(self.name, link_config, self.node.levels)
            else:
                in_doubt += _bounded_in_what_grows(link, link_config.metrics)
                link.capacity, link.metrics = link_config.capacity, link_config.metrics
        self.node.sort_links()
        self.views.reshape()
        # Calls move last, or one could be admitted to a link by its old values.
        for gone in removed:
            self.link_down(now, gone)
        for leg in in_doubt:
            self._signalling.evict(now, leg)

    def _on_leader(self, now: int, link: Link, leader: Leader) -> None:
        far_group = self.node.levels.child(link.level, link.neighbor)
        if far_group == link.neighbor or not beneath(leader.name, far_group):
            raise BadMessage(f"{leader.name} cannot lead the group at the far end of {link.id}")
        if leader.name != link.far_leader:
            link.far_leader = leader.name
            self._adjacency_changed(now)
            if link.level == self.node.levels.top:
                self._flooding.steer_again(now, [link])

    def _adjacency_changed(self, now: int) -> None:
        self.statistics.topology_changes += 1
        self.node.sort_links()
        self.views.reshape()
        self._advertiser.topology_changed(now)
        self.election.changed(now, 0, reshaped=True)

    def _database_changed(self, now: int, level: int, reshaped: bool) -> None:
        if reshaped:
            self.statistics.topology_changes += 1
            self.views.reshape()
        self.election.changed(now, level, reshaped)

    def _rewrite(self, now: int) -> None:
        self._advertiser.send(now)
        self.election.rewrite(now)


def _bounded_in_what_grows(link: Link, metrics: Metrics) -> list[Leg]:
    """Only their sources can tell whether these calls will still keep their bounds."""
    worse = [metric for metric, value in enumerate(metrics) if value > link.metrics[metric]]
    return [
        leg
        for leg in link.legs.values()
        if leg.downstream is link and any(bound_on(leg.call.bounds, metric) is not None for metric in worse)
    ]

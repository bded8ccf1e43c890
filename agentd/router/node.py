"""What the parts of a Router share."""

from random import Random

from agentd.model.calls import CallEvent
from agentd.model.messages import Flood, Leader, Resend, Signal
from agentd.model.names import Name
from agentd.plugin.host import Host
from agentd.router.config import LinkKey, RouterConfig
from agentd.router.legs import Steering
from agentd.router.levels import Levels
from agentd.router.links import Link
from agentd.router.statistics import Statistics
from agentd.router.timers import Timers


class Outbox:
    """The Router's output, which the driver empties after each input."""

    def __init__(self) -> None:
        self.floods: list[tuple[list[Link], Flood | Leader]] = []
        self.signals: list[tuple[Link, Signal | Resend, bool]] = []
        """Never to be merged or dropped. With whether the call is counted, which a CONNECT or RELEASE does not say."""
        self.steering: list[tuple[Steering, bool]] = []
        """For calls with a match: hops to install (True), which `Router.installed` answers, and to remove."""
        self.events: list[CallEvent] = []
        self.warnings: list[tuple[str, str]] = []
        """Each with a word for its subject, by which a driver can limit their rate."""


class Node:
    def __init__(self, config: RouterConfig, plugins: Host, seed: int) -> None:
        self.name = config.name
        self.config = config
        self.plugins = plugins
        self.seed = seed
        self.random = Random(f"{seed}/{config.name}/router")
        self.levels = Levels(config.name, config.flat)
        self.links: dict[LinkKey, Link] = {}
        self.up_links: list[Link] = []
        self.inner_links: list[Link] = []
        """Those that stay inside the node's parent group."""
        self.leaders: list[Name] = [config.name] * self.levels.top
        """For each level but the root, who leads this node's part of the group."""
        self.timers = Timers()
        self.outbox = Outbox()
        self.statistics = Statistics()

    def refuse(self, limit: str, what: str) -> None:
        """Counts and reports that one of the `limits` was reached."""
        self.statistics.refusals[limit] += 1
        reached = f"it is at `limits.{limit}`, which is {getattr(self.config.limits, limit)}"
        self.outbox.warnings.append((f"limits.{limit}", f"{self.name} refuses {what}: {reached}"))

    def sort_links(self) -> None:
        self.up_links = [link for _, link in sorted(self.links.items()) if link.up]
        self.inner_links = self.onward(0, None)
        for link in self.links.values():
            link.onward.clear()

    def onward(self, level: int, came_by: Link | None) -> list[Link]:
        """The other links that are up and stay inside the group at that level."""
        links = [link for link in self.up_links if link.level <= level and link is not came_by]
        if came_by is not None:
            came_by.onward[level] = links
        return links

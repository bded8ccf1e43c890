"""No packets."""

from agentd.plugin import Dataplane, Hop


class NoDataplane(Dataplane):
    """Steers no packets: a reservation is bookkeeping."""

    steers = False

    def install(self, hop: Hop) -> None:
        pass

    def remove(self, hop: Hop) -> None:
        pass

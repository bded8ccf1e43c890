"""What a source says of each call must make sense as a story: one outcome, and nothing after the end."""

from agentd.model.calls import Call, CallEvent, Change
from agentd.model.names import Name
from agentd.sim.invariants import Violation
from agentd.sim.observer import Observer

_UP = (Change.REROUTING, Change.RELEASED)
_MAY_FOLLOW: dict[Change | None, tuple[Change, ...]] = {
    None: (Change.ESTABLISHED, Change.BLOCKED),
    Change.ESTABLISHED: _UP,
    Change.REROUTED: _UP,
    Change.REROUTING: (Change.REROUTED, Change.DROPPED, Change.RELEASED),
}


class Stories(Observer):
    def __init__(self) -> None:
        self.open: dict[Call, Change | None] = {}
        """The last that was said of each call that has not ended."""
        self.outcome: CallEvent | None = None
        """That of the latest call to have one."""

    def place(self, call: Call, holding: int) -> None:
        self.open[call] = None
        self.network.place(call, holding)

    def reported(self, event: CallEvent) -> None:
        call, change = event.call, event.change
        if call not in self.open:
            raise Violation("outcomes", f"call {call.id} is reported as {change} after its end")
        last = self.open.pop(call)
        if change not in _MAY_FOLLOW[last]:
            raise Violation("outcomes", f"call {call.id} is reported as {change} after {last or 'its placing'}")
        if last is None:
            self.outcome = event
        if change in _MAY_FOLLOW:
            self.open[call] = change

    def lost(self, node: Name) -> None:
        self.open = {call: last for call, last in self.open.items() if call.source != node}

    def undecided(self) -> list[Call]:
        return [call for call, last in self.open.items() if last in (None, Change.REROUTING)]

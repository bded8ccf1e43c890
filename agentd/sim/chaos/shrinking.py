"""Takes out of a failing lab whatever it can do without and still break the same invariant."""

from collections.abc import Iterator
from typing import Any

from agentd.config.errors import InputError
from agentd.network.lab import Lab
from agentd.sim.chaos.scenarios import LabData
from agentd.sim.chaos.trial import Verdict, trial

MOST_TRIES = 400
OPTIONAL = ("nodes", "plugins", "limits", "signalling", "timers")

Place = tuple[str | int, ...]


def shrunk(data: LabData, seed: int, verdict: Verdict) -> tuple[LabData, Verdict]:
    shrinker = _Shrinker(data, seed, verdict)
    before = None
    while shrinker.data is not before:
        before = shrinker.data
        shrinker.shorten(("events",))
        shrinker.lighten_traffic()
        for section in OPTIONAL:
            shrinker.prune((section,))
        shrinker.shorten(("topology", "links"))
        shrinker.plain_links()
    return shrinker.data, shrinker.verdict


class _Shrinker:
    def __init__(self, data: LabData, seed: int, verdict: Verdict) -> None:
        self.data = data
        self.verdict = verdict
        self._seed = seed
        self._tries = 0

    def shorten(self, place: Place) -> None:
        """Drops runs of a list's items, the longest first."""
        size = len(_at(self.data, place))
        while size:
            start = 0
            while start < len(items := _at(self.data, place)):
                if not self._still_fails(place, items[:start] + items[start + size :]):
                    start += size
            size //= 2

    def lighten_traffic(self) -> None:
        traffic = self.data["traffic"]
        for calls in _doubling(traffic.get("calls", self.verdict.calls)):
            if self._still_fails(("traffic",), {"calls": calls, "flows": traffic["flows"]}):
                break
        for flow in traffic["flows"] if len(traffic["flows"]) > 1 else ():
            if self._still_fails(("traffic", "flows"), [flow]):
                break

    def prune(self, place: Place) -> None:
        """Drops a key, or else what can go beneath it."""
        value = _at(self.data, place)
        if value is not None and not self._still_fails(place, None) and isinstance(value, dict):
            for key in value:
                if key != "use":
                    self.prune((*place, key))

    def plain_links(self) -> None:
        for keys in (("endpoints", "id", "up"), ("endpoints", "id", "up", "delay", "capacity")):
            links = self.data["topology"]["links"]
            plain = [{key: value for key, value in link.items() if key in keys} for link in links]
            if plain != links:
                self._still_fails(("topology", "links"), plain)

    def _still_fails(self, place: Place, value: Any) -> bool:
        """And if so, keeps the change."""
        if self._tries >= MOST_TRIES:
            return False
        self._tries += 1
        candidate = _with(self.data, place, value)
        try:
            verdict = trial(Lab(candidate, seed=self._seed))
        except InputError:  # it names what is gone
            return False
        if verdict.invariant != self.verdict.invariant:
            return False
        self.data, self.verdict = candidate, verdict
        return True


def _doubling(limit: int) -> Iterator[int]:
    return (2**power for power in range(limit.bit_length()) if 2**power < limit)


def _at(data: Any, place: Place) -> Any:
    return _at(data.get(place[0]), place[1:]) if place else data


def _with(data: Any, place: Place, value: Any) -> Any:
    """A copy, in which None removes the key."""
    inner = _with(data[place[0]], place[1:], value) if place[1:] else value
    return {key: item for key, item in {**data, place[0]: inner}.items() if item is not None}

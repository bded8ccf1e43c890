"""From the `topology` section to a Topology, noting all that was assumed on the way."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from random import Random
from typing import Any

from agentd.config.document import Document
from agentd.config.settings import DEFAULT_CAPACITY, DEFAULT_DELAY
from agentd.model.names import DEFAULT_LINK_ID, Name, check_name, first_clash
from agentd.model.units import format_bandwidth, format_duration
from agentd.network.building.dimensioning import dimensioned
from agentd.network.building.node_details import with_details
from agentd.network.generators import GENERATORS
from agentd.network.grouping import grouped_names
from agentd.network.imported import Imported
from agentd.network.importers.locating import import_network
from agentd.network.importers.records import counted
from agentd.network.lab_source import Held
from agentd.network.limits import MAX_LINKS, MAX_NODES
from agentd.network.sections.topology import FILE, LinkEntry, LinkValues, TopologySection
from agentd.network.topology import ANY, LabLink, Topology
from agentd.plugin.options import Location
from agentd.router.config import LinkConfig

Values = dict[str, tuple[int, int]]
_DEFAULTS = {"capacity": DEFAULT_CAPACITY, "delay": DEFAULT_DELAY, "jitter": 0, "cost": 1}


@dataclass
class _Draft:
    ends: tuple[Name, Name]
    id: str | None
    where: Location
    forward: Values = field(default_factory=dict)
    reverse: Values = field(default_factory=dict)
    up: bool = True


class TopologyBuilder:
    def __init__(self, document: Document, section: TopologySection, seed: int, held: Held = None) -> None:
        self._document = document
        self._section = section
        self._seed = seed
        self._held = held
        self._drafts: list[_Draft] = []
        self._aliases: dict[str, Name] = {}
        self._known: list[Name] = []
        """The nodes that need no link to exist."""
        self.imported = Imported([], {}, {})
        self.assumed: list[str] = []

    def build(self) -> Topology:
        if self._section.imported is not None:
            self._import()
        elif self._section.generate is not None:
            self._generate(self._section.generate)
        self._known = [*self.imported.keys.values(), *(self._section.isolated or ())]
        # Links beside an import may use the grouped names, and do not change the groups.
        if self.imported.links:
            self._group()
        self._add_entries()
        self._check_names()
        if not self.imported.links:
            self._group()
        self._number_links()
        self._dimension()
        defaults = {key: (value, value) for key, value in _DEFAULTS.items()} | _given(self._section.defaults)
        self._note_defaults()
        links = [
            LabLink(
                self._direction(draft, draft.ends, defaults | draft.forward),
                self._direction(draft, draft.ends[::-1], defaults | draft.reverse),
                draft.up,
            )
            for draft in self._drafts
        ]
        topology = Topology(links, self._section.flat, self._aliases, self._known)
        self.imported = with_details(self._document, self._section, topology, self.imported)
        return topology

    def _import(self) -> None:
        where = ("topology", "import")
        self.imported = import_network(self._document, self._section, self._held)
        self._check_size(where, len(self.imported.keys), len(self.imported.links))
        self._add_imported(where, with_values=True)
        self.assumed += self.imported.notes

    def _generate(self, setting: dict[str, Any]) -> None:
        where = ("topology", "generate")
        options = {key: value for key, value in setting.items() if key != "use"}
        generator = self._document.validate_part(GENERATORS[setting["use"]], options, where)
        self._check_size(where, *generator.size())
        own_delays = self._section.defaults.delay is None
        if "span" in options and not own_delays:
            raise self._document.error((*where, "span"), "this and `defaults.delay` both set the delays; keep one")
        self.imported = generator.generate(Random(f"{self._seed}/topology"))
        self._add_imported(where, own_delays)
        if own_delays and self.imported.links[0].forward:
            self.assumed.append(f"delay of {len(self.imported.links)} links derived from their length")

    def _add_imported(self, where: Location, with_values: bool) -> None:
        seen: Counter[frozenset[Name]] = Counter()
        for ends, *directions in self.imported.links:
            forward, reverse = (
                {key: (value, value) for key, value in values.items() if with_values} for values in directions
            )
            self._drafts.append(_Draft(ends, str(seen[frozenset(ends)]), where, forward, reverse))
            seen[frozenset(ends)] += 1

    def _check_size(self, where: Location, nodes: int, links: int) -> None:
        for what, number, limit in (("nodes", nodes, MAX_NODES), ("links", links, MAX_LINKS)):
            if number > limit:
                message = f"{number:,} {what} are more than the limit of {limit:,}; use a smaller network"
                raise self._document.error(where, message)

    def _dimension(self) -> None:
        if self._section.dimension is None:
            return
        capacities = dimensioned([draft.ends for draft in self._drafts], *self._section.dimension)
        sized = sum("capacity" not in draft.forward for draft in self._drafts)
        for draft, capacity in zip(self._drafts, capacities, strict=True):
            for values in (draft.forward, draft.reverse):
                values.setdefault("capacity", (capacity, capacity))
        self.assumed.append(f"capacity of {sized} links derived from their load under uniform traffic")

    def _group(self) -> None:
        counts = self._section.groups
        if counts is None:
            return
        own, ends = str(counts) == FILE, (draft.ends for draft in self._drafts)
        try:
            self._aliases = self._own_groups() if own else grouped_names(ends, counts, self._known)
            for name in self._aliases.values():
                check_name(name)
        except ValueError as error:
            raise self._document.error(("topology", "groups"), str(error)) from None
        for draft in self._drafts:
            draft.ends = self._aliases[draft.ends[0]], self._aliases[draft.ends[1]]
        self._known = [self._aliases[node] for node in self._known]
        origin = "read from the file" if own else "derived from the links"
        self.assumed.append(f"groups {origin}, and put before the names, as in {self._drafts[0].ends[0]}")

    def _own_groups(self) -> dict[Name, Name]:
        if not self.imported.grouped:
            raise ValueError(
                "the network has no groups of its own; give a number, like 4, "
                "or name the nodes' attribute, like `columns: {group: Country}`"
            )
        return {node: self.imported.grouped.get(node, node) for node in self._known}

    def _add_entries(self) -> None:
        imported = {(frozenset(draft.ends), draft.id): draft for draft in self._drafts}
        known = {end for draft in self._drafts for end in draft.ends}.union(self._known if self._drafts else ())
        for index, entry in enumerate(self._section.links):
            where = ("topology", "links", index)
            one, other = (self._aliases.get(end) or self._section.short_names.get(end, end) for end in entry.endpoints)
            if one == other:
                raise self._document.error((*where, "endpoints"), f"both ends are {one}; a link joins two nodes")
            draft = imported.pop((frozenset((one, other)), entry.id or DEFAULT_LINK_ID), None)
            if draft is None:
                draft = _Draft((one, other), entry.id, where)
                self._drafts.append(draft)
            for end in (one, other):
                if known and end not in known:
                    known.add(end)
                    self.assumed.append(f"{end} is new: only `links` has such a node")
            _apply(entry, draft, flipped=draft.ends[0] != one)

    def _check_names(self) -> None:
        first_use: dict[Name, Location] = {}
        for draft in self._drafts:
            for end in draft.ends:
                first_use.setdefault(end, draft.where)
        for node in self._known:
            first_use.setdefault(node, ("topology", "isolated" if self._section.isolated else "import"))
        self._check_size(("topology", "links"), len(first_use), len(self._drafts))
        if clash := first_clash(first_use):
            raise self._document.error(first_use[clash[0]], clash[1])
        for name, where in first_use.items():
            if name.partition(".")[0] == ANY:
                raise self._document.error(where, f"`{ANY}` stands for all nodes, so it cannot name one; rename {name}")

    def _number_links(self) -> None:
        taken: dict[frozenset[Name], set[str]] = {}
        numbers: dict[frozenset[Name], Iterator[str]] = defaultdict(lambda: map(str, count()))
        for draft in sorted(self._drafts, key=lambda draft: draft.id is None):
            ids = taken.setdefault(frozenset(draft.ends), set())
            if draft.id in ids:
                message = f"two links between {' and '.join(draft.ends)} have the id {draft.id}; change one"
                raise self._document.error((*draft.where, "id"), message)
            if draft.id is None:
                draft.id = next(number for number in numbers[frozenset(draft.ends)] if number not in ids)
            ids.add(draft.id)

    def _note_defaults(self) -> None:
        given = _given(self._section.defaults)
        lacking = Counter(key for draft in self._drafts for key in _DEFAULTS if key not in draft.forward)
        formats = {"capacity": format_bandwidth, "delay": format_duration, "jitter": format_duration}
        for key, links in lacking.items():
            if key not in given:
                shown = formats[key](_DEFAULTS[key]) if key in formats else _DEFAULTS[key]
                self.assumed.append(f"{key} of {counted(links, 'link')} defaulted to {shown}")

    def _direction(self, draft: _Draft, ends: tuple[Name, ...], values: Values) -> LinkConfig:
        def draw(key: str) -> int:
            least, most = values[key]
            # A stream for each value, so that a change to one link leaves the others as they were.
            return least if least == most else Random(f"{self._seed}/{ends}/{draft.id}/{key}").randint(least, most)

        assert draft.id is not None
        return LinkConfig(ends[1], draw("capacity"), (draw("delay"), draw("jitter"), draw("cost"), 1), draft.id)


def _given(values: LinkValues) -> Values:
    return {key: value for key in _DEFAULTS if (value := getattr(values, key)) is not None}


def _apply(entry: LinkEntry, draft: _Draft, flipped: bool) -> None:
    forward, reverse = (draft.reverse, draft.forward) if flipped else (draft.forward, draft.reverse)
    forward.update(_given(entry))
    reverse.update(_given(entry) | _given(entry.reverse))
    draft.up = entry.up

"""How a summary describes the ways across its group."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from agentd.model.names import Name
from agentd.model.qos import Qos, StretchRule, add, capped

Table = Mapping[tuple[Name, Name], Sequence[Qos]]
"""One or more crossings for each (entry port, exit port); a missing pair takes the default."""


class Spoke(NamedTuple):
    port: Name
    inward: Qos
    outward: Qos


class Bypass(NamedTuple):
    """Several may join the same two ports."""

    entry: Name
    exit: Name
    qos: Qos


class Interior(NamedTuple):
    """A PNNI complex node, or a default crossing and bytes for the named aggregation plugin to decode."""

    default: Qos
    spokes: tuple[Spoke, ...] = ()
    bypasses: tuple[Bypass, ...] = ()
    decoder: str = ""
    data: bytes = b""
    stretch_rule: StretchRule | None = None


class Variants(NamedTuple):
    """A source-oriented summary: one interior for each port, which leaves the group by that port."""

    interiors: Mapping[Name, Interior]
    keep: int | None = None
    """Korkmaz's τ: how many of them a node outside keeps. None keeps all."""


def complex_node(interior: Interior) -> Table:
    """A bypass overrides the spokes, which override the default."""
    table: dict[tuple[Name, Name], list[Qos]] = {}
    for bypass in interior.bypasses:
        table.setdefault((bypass.entry, bypass.exit), []).append(bypass.qos)
    for entry, inward, _ in interior.spokes:
        for exit_, _, outward in interior.spokes:
            if entry != exit_ and (entry, exit_) not in table:
                table[entry, exit_] = [
                    Qos(
                        min(inward.bandwidth, outward.bandwidth),
                        min(inward.capacity, outward.capacity),
                        capped(add(inward.metrics, outward.metrics)),
                        max(inward.stretch, outward.stretch),
                    )
                ]
    return table

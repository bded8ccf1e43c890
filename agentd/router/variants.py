"""Where the variants of a source-oriented summary go, and which of them a node keeps.

These rules hold for top-level groups only. Lower down, the next leader up needs every variant to
summarise in turn, so there they flood like any advert.
"""

from agentd.model.adverts import Advert, Summary
from agentd.model.names import beneath
from agentd.model.qos import DELAY, UNLIMITED
from agentd.router.database import Database, Held
from agentd.router.links import Link
from agentd.router.node import Node


def is_steered(advert: Advert) -> bool:
    """A withdrawal is not: its port may no longer have a way out."""
    return bool(advert.key.port) and advert.body is not None and "." not in advert.key.group


def distance_over(node: Node, held: Held, link: Link) -> int | None:
    """How far the variant will have come at the far end of the link, or None if it must not go there."""
    leader, group, port = held.advert.key
    ends_in_group = beneath(link.neighbor, group)
    if not beneath(node.name, group):
        # The other half of a split group is foreign to the writer, and needs the variant like anyone.
        flows_back = ends_in_group and link.far_leader in ("", leader)
        return None if flows_back else further(held, link)
    if node.leaders[-1] != leader:
        return further(held, link)
    if ends_in_group:
        return 0
    return link.metrics[DELAY] if port == node.name else None


def further(held: Held, link: Link) -> int:
    return min(held.distance + link.metrics[DELAY], UNLIMITED)


def displaced_by(node: Node, database: Database, new: Held) -> list[Held] | None:
    """The variants to drop so as to keep only the τ nearest of the newest generation; None to drop `new`."""
    key, version, body = new.advert
    if not isinstance(body, Summary) or not body.keep or beneath(node.name, key.group):
        return []
    rivals = [held for held in database.variants(key) if held.advert.key.port not in ("", key.port)]
    if any(held.advert.version > version for held in rivals):
        return None
    generation = [held for held in (*rivals, new) if held.advert.version == version]
    nearest = sorted(generation, key=nearness)[: body.keep]
    return [held for held in rivals if held not in nearest] if new in nearest else None


def overshadowing(database: Database, advert: Advert) -> Held | None:
    """A variant of another life, or with other ports, that counts as newer than this summary of the same part.

    Variants are not flooded back in, so a leader whose clock went back would never hear of it.
    """
    held = database.newest(advert.key)
    if held is None or not is_steered(held.advert) or held.advert.version < advert.version:
        return None
    _, version, body = held.advert
    if not isinstance(body, Summary) or not isinstance(advert.body, Summary):
        return None
    return held if (version.boot, body.ports) != (advert.version.boot, advert.body.ports) else None


def nearness(held: Held) -> tuple[int, str]:
    return held.distance, held.advert.key.port

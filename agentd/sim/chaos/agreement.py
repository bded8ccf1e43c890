"""Once a network has recovered, its databases agree with each other, and with the truth."""

from collections.abc import Iterable

from agentd.model.adverts import Advert, AdvertKey, NodeState
from agentd.model.edges import BUNDLE, EdgeId, link_id
from agentd.model.names import ROOT, Name, beneath, parent
from agentd.sim.chaos.truth import all_pieces
from agentd.sim.invariants import Violation
from agentd.sim.network import Network


def check_agreement(network: Network, crossing: int) -> None:
    """Adverts may be on their way even now, so what anyone holds must be everywhere `crossing` later."""
    pieces = list(all_pieces(network))
    newest = [_newest(network, group, piece) for group, piece in pieces]
    network.run_until(network.now + crossing)
    for (group, piece), adverts in zip(pieces, newest, strict=True):
        for advert in adverts:
            for node in piece:
                _check_copy(network, node, advert, piece)
        if group != ROOT:
            around = next(other for name, other in pieces if name == parent(group) and piece[0] in other)
            _check_part(network, group, piece, around)
    for node in network.machines:
        _check_links(
            node, AdvertKey(node), network.router(node).database.report(AdvertKey(node)), _out(network, [node])
        )


def _newest(network: Network, scope: Name, piece: list[Name]) -> Iterable[Advert]:
    newest: dict[AdvertKey, Advert] = {}
    for node in piece:
        router = network.router(node)
        for key, held in router.database.held.items():
            # A variant that is steered goes only to some; its withdrawal goes to all.
            steered = key.port and scope == ROOT
            relevant = not steered or (node == key.writer and held.advert.body is None)
            in_scope = router.node.levels.groups[held.level] == scope
            if relevant and in_scope and (key not in newest or held.advert.beats(newest[key])):
                newest[key] = held.advert
    return newest.values()


def _check_copy(network: Network, node: Name, advert: Advert, piece: list[Name]) -> None:
    key = advert.key
    held = network.router(node).database.held.get(key)
    if held is None:
        abandoned = advert.body is None or key.writer not in piece
        # What nobody refreshes expires at each node in its own time.
        may_have_expired = abandoned and 2 * network.now > network.lab.file.timers.lifetime
        if advert.body is not None and not may_have_expired:
            raise Violation("agreement", f"{node} lacks {_described(key)}, which others in its scope hold")
    elif advert.beats(held.advert):
        versions = f"version {tuple(held.advert.version)}, where others hold {tuple(advert.version)}"
        raise Violation("agreement", f"{node} holds an old copy of {_described(key)}: {versions}")


def _check_part(network: Network, group: Name, piece: list[Name], around: list[Name]) -> None:
    leader = max(piece, key=lambda node: (network.lab.priorities[node], node))
    outside = {link for link in _out(network, piece) if not beneath(link.head, group)}
    for node in piece:
        router = network.router(node)
        believed = router.node.leaders[router.node.levels.groups.index(group)]
        if believed != leader:
            raise Violation("leaders", f"{node} takes {believed} to lead its part of {group}, but {leader} does")
        own = router.database.variants(AdvertKey(node, group))
        ports = {"", *(link.tail for link in outside)} if node == leader and outside else set()
        for key in (held.advert.key for held in own if held.advert.key.port not in ports):
            raise Violation("withdrawals", f"{node} no longer writes {_described(key)}, but has not withdrawn it")
    part = AdvertKey(leader, group)
    for node in around if outside else ():
        _check_links(node, part, network.router(node).database.report(part), outside)


def _out(network: Network, nodes: list[Name]) -> set[EdgeId]:
    carrying = (link for link in network.lab.topology.links if network.carries(link))
    ends = (end for link in carrying for end in link.directions)
    return {link_id(tail, config.neighbor, config.id) for tail, config in ends if tail in nodes}


def _check_links(node: Name, key: AdvertKey, report: NodeState | None, true: set[EdgeId]) -> None:
    if report is None:
        raise Violation("agreement", f"{node} lacks {_described(key)}")
    listed = report.link_ids
    wrong = [link for link in listed - true if not any(map(link.overlaps, true))]
    missing = [link for link in true - listed if link._replace(label=BUNDLE) not in listed]
    if wrong or missing:
        flaw = f"lists {min(wrong)}, which is down" if wrong else f"lacks {min(missing)}, which is up"
        raise Violation("truth", f"at {node}, {_described(key)} {flaw}")


def _described(key: AdvertKey) -> str:
    if not key.group:
        return f"the advert of {key.writer}"
    return f"{key.writer}'s summary of {key.group}" + (f" for the port {key.port}" if key.port else "")

"""What comes back with CONNECT and RELEASE, to whom, and what it costs those who do not ask."""

import pytest

from agentd.model.calls import Cause, Change
from agentd.model.messages import Connect, Release, Setup
from agentd.plugin import FULL_PRICE, EdgeKind
from agentd_plugins.path.priced import Priced
from tests.protocol.bench import Bench
from tests.support import MBPS

NEVER = {"trigger": "never"}
ASKS = {"plugins": {"path": "priced"}}
ACROSS = "S-B.1, B.1-B.2 30Mbps, B.2-B.3 20Mbps, B.3-B.4, B.4-D"


@pytest.fixture
def heard(monkeypatch):
    """By node: the last load of each step, other than its own links."""
    by_node, hear = {}, Priced.hear

    def listen(plugin, feedback):
        far = {str(step): load for step, load in feedback.loads.items() if step.tail != plugin.node}
        by_node.setdefault(plugin.node, {}).update(far)
        hear(plugin, feedback)

    monkeypatch.setattr(Priced, "hear", listen)
    return by_node


def free(loads):
    return {step: load.free / MBPS for step, load in loads.items()}


def sent(bench, kind, tail):
    return [signal for sender, _, signal in bench.signals if sender == tail and isinstance(signal, kind)]


def test_nobody_measures_or_says_anything_unless_asked():
    bench = Bench(ACROSS, plugins=NEVER)
    assert [bench.call("S", "D", 15).change for _ in range(2)] == [Change.ESTABLISHED, Change.BLOCKED]
    assert not any(one.feedback or one.price if isinstance(one, Setup) else one.loads for *_, one in bench.signals)
    assert not any(link.gauge for node in bench.lab.topology.nodes for link in bench.router(node).links.values())


def test_agents_with_other_plugins_supply_loads_that_count_earlier_calls(heard):
    bench = Bench("S-A, A-B 30Mbps, B-D 20Mbps", plugins=NEVER, nodes={"S": ASKS})
    bench.call("A", "D", 4)
    bench.call("S", "D", 5)
    assert free(heard["S"]) == {"A > B": 21, "B > D": 11}


def test_a_crankback_brings_loads_up_to_the_blocked_link_without_the_call(heard):
    bench = Bench("S-A, A-B 30Mbps, B-C 20Mbps, C-D", plugins=NEVER, nodes={"S": ASKS})
    bench.call("B", "C", 18)
    assert bench.call("S", "D", 5).cause is Cause.BANDWIDTH
    assert free(heard["S"]) == {"A > B": 30, "B > C": 2}


def test_an_entry_node_hears_of_inner_links_and_restates_them_as_one(heard):
    bench = Bench(ACROSS, plugins={"path": "priced", **NEVER})
    for _ in range(3):
        bench.call("S", "D", 5)
        bench.wait(1)
    assert free(heard["B.1"]) == {"B.2 > B.3": 5, "B.3 > B.4": 85}
    assert free(heard["S"]) == {"B.1 > B.4 across B": 5, "B.4 > D": 85}
    assert len(sent(bench, Connect, "B.1")[-1].loads) == 2
    crossing, inner = heard["S"]["B.1 > B.4 across B"], heard["B.1"].values()
    assert crossing.hops == 3
    assert 0 < crossing.price - sum(load.price for load in inner) <= FULL_PRICE  # its own link


def test_groups_within_groups_are_restated_at_each_level(heard):
    bench = Bench(
        "S-B.a.1, B.a.1-B.a.2, B.a.2-B.b.1, B.b.1-B.b.2 10Mbps, B.b.2-B.b.3", plugins={"path": "priced", **NEVER}
    )
    bench.call("S", "B.b.3", 4)
    assert {step: (load.free / MBPS, load.hops) for step, load in heard["S"].items()} == {"B.a.1 into B": (6, 4)}
    assert free(heard["B.a.1"]) == {"B.a.2 > B.b.1": 96, "B.b.1 into B.b": 6}


def test_a_block_inside_a_group_comes_back_as_one_load(heard):
    bench = Bench(ACROSS, plugins=NEVER, nodes={"S": ASKS})
    bench.call("B.2", "B.3", 19)
    bench.call("S", "D", 5)
    assert bench.blocks()[-1].edge.kind is EdgeKind.CROSSING
    assert [(load.free, load.hops) for load in sent(bench, Release, "B.1")[-1].loads] == [(MBPS, 3)]
    assert list(heard["S"]) == ["B.1 > B.4 across B"]


def test_an_entry_node_asks_for_itself_and_tells_a_source_that_did_not_nothing(heard):
    bench = Bench(ACROSS, plugins=NEVER, nodes={"B.1": ASKS})
    bench.call("S", "D", 5)
    assert free(heard["B.1"]) == {"B.2 > B.3": 15, "B.3 > B.4": 95}
    assert sent(bench, Connect, "B.1")[-1].loads == ()


def test_the_sum_of_prices_passes_nodes_that_do_not_use_it():
    bench = Bench(
        "S-A 10Mbps, A-B 10Mbps, B-D 10Mbps", plugins=NEVER, nodes={"S": {"plugins": {"admission": "priced"}}}
    )
    bench.call("S", "D", 9)
    bench.wait(10)
    bench.signals.clear()
    bench.call("S", "D", 1)
    first, *_ = sums = [signal.price for *_, signal in bench.signals if isinstance(signal, Setup)]
    assert first > FULL_PRICE / 2
    assert sums == pytest.approx([first, 2 * first, 3 * first], rel=0.01)

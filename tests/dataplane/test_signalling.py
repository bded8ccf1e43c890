"""The Router's side of a match, with the test as every node's data plane."""

from random import Random

import pytest

from agentd.model.calls import Call, CallState, Cause
from agentd.model.matches import Match
from agentd.router.router import Router
from tests.protocol.bench import Bench
from tests.support import MBPS

GROUPS = "A.1-A.2, A.2-B.1, B.1-B.2, B.2-B.3, B.1-B.4, B.4-B.3, B.3-C.1, A.1-A.3, A.3-B.4"


class Planes(Bench):
    def __init__(self, topology, **lab):
        super().__init__(topology, shortcut=False, **lab)
        self.asked, self.installed = [], {}

    def place(self, source, destination, port=5001):
        call = Call(f"p{port}", source, destination, MBPS, match=Match("udp", port, "10.0.0.1"))
        self.network.place(call)
        return call

    def step(self, seconds=0.05):
        self.wait(seconds)
        for node, machine in self.network.machines.items():
            for steering, wanted in machine.router.outbox.steering:
                if wanted:
                    self.asked.append((node, steering))
                    self.installed[steering] = node
                else:
                    del self.installed[steering]
            machine.router.outbox.steering.clear()

    def answer(self, failure=None, index=0):
        node, steering = self.asked.pop(index)
        self.network._input(self.network.machines[node], Router.installed, steering, failure)
        return node, steering.hop

    def answer_all(self):
        for _ in range(40):
            self.step()
            while self.asked:
                self.answer()


def test_a_call_is_established_only_when_every_hop_is_installed():
    planes = Planes("A-B, B-C")
    call, hops = planes.place("A", "C"), []
    for _ in "CBA":
        planes.step()
        assert (planes.history(call), len(planes.asked)) == ([], 1)
        node, hop = planes.answer()
        hops.append((node, hop.upstream and hop.upstream[0], hop.downstream and hop.downstream[0]))
    assert hops == [("C", "B", None), ("B", "A", "C"), ("A", None, "B")]
    assert planes.history(call) == ["established"]
    planes.assert_nothing_leaks()
    planes.step()
    assert not planes.installed


@pytest.mark.parametrize("successes", range(5))
def test_a_failure_at_any_hop_ends_the_call_and_all_its_hops(successes):
    planes = Planes(GROUPS)
    planes.place("A.1", "C.1")
    for _ in range(successes):
        planes.step()
        planes.answer()
    planes.step()
    planes.answer("no room")
    planes.step()
    assert [(event.change, event.cause, event.detail) for event in planes.events] == [
        ("blocked", Cause.DATAPLANE, "no room")
    ]
    assert (planes.installed, planes.asked, planes.network.reserved()) == ({}, [], 0)


@pytest.mark.parametrize("seed", range(20))
def test_hops_are_those_of_the_established_calls_whatever_crosses_an_install(seed):
    random, planes = Random(seed), Planes(GROUPS)
    nodes, calls = list(planes.network.machines), []
    for port in range(1, 150):
        choice = random.random()
        if choice < 0.2:
            calls.append(planes.place(*random.sample(nodes, 2), port))
        elif choice < 0.35:
            planes.set_link(*random.choice(planes.lab.topology.links).ends, up=random.random() < 0.6)
        elif choice < 0.4 and calls and (call := random.choice(calls)).id in planes.router(call.source).calls:
            planes.network.release(call)
        elif planes.asked:
            planes.answer("no" if random.random() < 0.05 else None, random.randrange(len(planes.asked)))
        planes.step(random.choice([0, 0.001, 0.005]))
    planes.answer_all()
    planes.settle()
    own = [own for node in nodes for own in planes.router(node).calls.values()]
    assert {one.state for one in own} <= {CallState.ESTABLISHED}
    assert sorted((steering.hop.port, node) for steering, node in planes.installed.items()) == sorted(
        (one.call.match.port, node) for one in own for node in one.path
    )

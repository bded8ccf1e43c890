"""What the core asks and tells a proportioning plugin."""

import pytest

from agentd.model.units import SECOND
from tests.protocol.bench import Bench

PLUGIN = """
from agentd.plugin import Proportioning, hookimpl

class Direct(Proportioning):
    heard = ()

    def choose(self, view, query):
        self.heard += ("choose",)
        return [view.out("S")[0].id, view.out("A")[0].id] if query.destination == "D" else None

    def outcome(self, query, route, blocked_at):
        self.heard += (str(blocked_at),)

    def ended(self, query, route, held):
        self.heard += (held,)

@hookimpl
def agentd_proportioning():
    return {"direct": Direct}
"""


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "direct.py").write_text(PLUGIN)
    return Bench(
        "S-A, A-D, S-B, B-C, C-D",
        extra_plugins=[str(tmp_path / "direct.py")],
        plugins={"trigger": "never"},
        nodes={"S": {"plugins": {"proportioning": "direct"}}},
    )


def heard(bench):
    return bench.router("S").node.plugins.plugins["proportioning"].heard


@pytest.mark.parametrize(("full", "blocked_at"), [(None, "None"), ("AD", "A > D"), ("SA", "S > A")])
def test_it_hears_once_how_its_route_fared_and_how_long_the_call_lasted(bench, full, blocked_at):
    if full:
        bench.call(*full, mbps=100)
    before = len(heard(bench))
    assert bench.call("S", "D", holding=2 * SECOND).path[1] == ("B" if full else "A")
    bench.wait(3)
    assert heard(bench)[before:] == ("choose", blocked_at, 2 * SECOND)


def test_a_blocked_call_never_ends_and_a_declined_one_is_not_mentioned_again(bench):
    bench.call("S", "D", mbps=200)
    bench.call("S", "C", holding=SECOND)
    bench.wait(2)
    assert heard(bench) == ("choose", "S > A", "choose")


def test_rerouting_is_left_to_the_path_plugin(bench):
    bench.call("S", "D", holding=2 * SECOND)
    bench.set_link("A", "D", up=False)
    bench.wait(3)
    assert heard(bench) == ("choose", "None", 2 * SECOND)

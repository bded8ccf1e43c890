"""The invariants and the checks on plugins can fail: each is shown a planted fault."""

import pytest

from agentd import api
from agentd.model.messages import Release
from agentd.router.reservations import Reservations
from agentd.router.signalling import Signalling
from agentd.sim.invariants import Violation
from tests.protocol.bench import links

FLOW = {"from": "A", "to": "C", "rate": "5/s", "holding": "2s", "bandwidth": "30Mbps"}
LAB = {"topology": {"links": links("A-B, B-C 50Mbps, A-D, D-B")}, "plugins": {"trigger": "never"}}


def run(flow=FLOW, **more):
    return api.simulate({**LAB, "traffic": {"calls": 60, "flows": [flow]}, **more}, check=True)


def test_a_lost_release_is_caught(monkeypatch):
    send = Signalling._send
    monkeypatch.setattr(
        Signalling,
        "_send",
        lambda self, link, leg, signal: signal == Release(signal.reference) or send(self, link, leg, signal),
    )
    with pytest.raises(Violation, match="belongs to no whole path"):
        run()
    assert api.simulate({**LAB, "traffic": {"calls": 60, "flows": [FLOW]}})["leaked_bandwidth"] == 30_000_000


def test_overbooking_is_caught(monkeypatch):
    monkeypatch.setattr(Reservations, "refusal", lambda *arguments: None)
    with pytest.raises(Violation, match="past its capacity"):
        run()


def test_a_broken_bound_is_caught(monkeypatch, tmp_path):
    detour = "[edge.id for edge in (view.out('A')[1], view.out('D')[1], view.out('B')[1])]"
    lab = plugged(tmp_path, "path", f"def route(self, view, query): return {detour} if not query.measured else None")
    flow = FLOW | {"max_delay": "2ms", "bandwidth": "1kbps"}
    assert run(flow, **lab)["blocked_by"] == {"bound": 60}
    monkeypatch.setattr(Reservations, "refusal", lambda *arguments: None)
    with pytest.raises(Violation, match="past its bounds"):
        run(flow, **lab)


def plugged(folder, kind, method):
    (folder / "mine.py").write_text(
        "from agentd.plugin import *\n"
        f"class Mine({kind.title()}):\n    {method}\n"
        f"@hookimpl\ndef agentd_{kind}(): return {{'mine': Mine}}\n"
    )
    return {"extra_plugins": [str(folder / "mine.py")], "plugins": {"trigger": "never", kind: "mine"}}


@pytest.mark.parametrize(
    ("kind", "method", "complaint"),
    [
        ("path", "def route(self, view, query): return 1 / 0", "ZeroDivisionError.*mine.py:3"),
        ("path", "def route(self, view, query): raise SystemExit", "SystemExit"),
        ("path", "def route(self, view, query): return 7", "sequence of edge ids"),
        ("path", "def route(self, view, query): return ['A', 'B', 'C']", "not the id of an edge out of A"),
        ("path", "def route(self, view, query): return [view.out('A')[0].id]", "ends at B"),
        ("path", "def route(self, view, query): return [view.out('A')[0].id, view.out('B')[0].id]", "comes back to A"),
        ("path", "def route(self, view, query): return [view.out('A')[0].id, view.out('B')[1].id]", "query.avoid"),
        ("proportioning", "def choose(self, view, query): return [view.out('B')[1].id]", "not the id of an edge"),
        ("trigger", "def due(self, reading): return 0.5", "must be an integer"),
        ("trigger", "due = lambda self, reading: None; value = lambda self, reading: -1", "from 0 to"),
        ("admission", "def admit(self, offer): return None", "True or False"),
    ],
)
def test_a_plugin_that_fails_stops_the_simulation(tmp_path, kind, method, complaint):
    with pytest.raises(api.PluginFailure, match=f"the {kind} plugin 'mine' failed at [A-D]: .*{complaint}"):
        run(**plugged(tmp_path, kind, method))


def test_the_core_does_not_reject_a_route_for_its_advertised_bandwidth(tmp_path):
    blind = "def route(self, view, query): return None if query.avoid else [view.out('A')[0].id, view.out('B')[1].id]"
    result = run(FLOW | {"bandwidth": "60Mbps", "holding": "0s"}, **plugged(tmp_path, "path", blind))
    assert (result["blocked_by"], result["crankbacks"]["normal"]) == ({"bandwidth": 60}, 60)


def test_a_trigger_that_is_always_due_sends_once_for_each_change(tmp_path):
    lab = plugged(tmp_path, "trigger", "def due(self, reading): return reading.now")
    assert 0 < run(FLOW | {"bandwidth": "1kbps"}, **lab)["adverts"]["messages"] <= 60 * 4 * 5


def test_admission_is_offered_the_extra_hops_and_its_refusal_is_a_cause(tmp_path):
    lab = plugged(tmp_path, "admission", "def admit(self, offer): return offer.extra_hops == 0")
    result = run(FLOW | {"to": "B", "bandwidth": "60Mbps"}, **lab)
    assert set(result["blocked_by"]) == {"admission"}
    assert result["calls"]["established"] > 0 == result["longer_paths"] == result["crankbacks"]["normal"]

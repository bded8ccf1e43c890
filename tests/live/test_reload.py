"""SIGHUP, and plugins that fail."""

import signal
from copy import deepcopy

import yaml

from agentd import api
from tests.live.agents import PAIR, SQUARE
from tests.support import MBPS, eventually

PLUGINS = """
import sys

from agentd.plugin import Admission, Path, Proportioning, Share, Trigger, hookimpl

class Raises(Path):
    def route(self, view, query):
        raise RuntimeError("out of luck")

class Rambles(Trigger):
    def due(self, reading):
        return "soon"

class Exits(Admission):
    def admit(self, offer):
        sys.exit(3)

class Refuses(Admission):
    def admit(self, offer):
        return False

class Stillborn(Refuses):
    def __init__(self, *arguments, **keywords):
        raise RuntimeError("cannot start")

class Direct(Proportioning):
    routes = {}

    def choose(self, view, query):
        return self.routes.setdefault(query.destination, [view.out(query.source)[0].id])

    def shares(self):
        return {destination: [Share(route, 1.0, 0.25)] for destination, route in self.routes.items()}

@hookimpl
def agentd_proportioning():
    return {"direct": Direct}

@hookimpl
def agentd_path():
    return {"raises": Raises}

@hookimpl
def agentd_trigger():
    return {"rambles": Rambles}

@hookimpl
def agentd_admission():
    return {"exits": Exits, "refuses": Refuses, "stillborn": Stillborn}
"""


def with_plugins(agents):
    (agents.folder / "mine.py").write_text(PLUGINS)
    return agents.plan(PAIR, extra_plugins=["./mine.py"])


def plugin(agent, kind):
    return next(one for one in agent.client.plugins() if one.kind == kind)


def test_a_plugin_is_swapped_and_no_call_is_dropped(agents):
    a, b = with_plugins(agents).start().values()
    a.client.setup("B", MBPS, call_id="x")
    a.file["plugins"] = {"admission": "refuses"}
    assert a.reload() is None
    assert a.client.setup("B", MBPS).cause == "admission"
    assert a.metric("plugin_info", kind="admission") == a.metric("plugin_info", plugin="refuses") == 1
    assert a.paths() == b.paths() == {"x": ["A", "B"]}
    assert a.metric("adjacency_falls_total") == 0


def test_the_proportions_of_a_plugin_are_shown(agents):
    a, b = with_plugins(agents).values()
    a.file["plugins"] = {"proportioning": "direct"}
    agents.start()
    a.client.setup("B", MBPS)
    shown = {"destination": "B", "path": ["A", "B"], "share": 1.0, "blocking": 0.25, "virtual_capacity": None}
    assert api.show("proportions", a.address) == [shown | {"up": True}]
    assert api.show("proportions", b.address) == []


def test_links_are_changed_turned_off_removed_and_added(agents):
    a, b, c, d = agents.plan(SQUARE).start().values()
    a.client.setup("D", MBPS, call_id="x")

    b.link("D").update(capacity="20Mbps", delay="7ms")
    assert b.reload() is None

    def seen_from_a():
        return {(e.tail, e.head): (e.capacity, e.delay) for advert in a.client.database() for e in advert.links}

    eventually(lambda: seen_from_a()["B", "D"] == (20 * MBPS, 0.007))
    assert a.paths() == {"x": ["A", "B", "D"]}

    d.link("B")["up"] = False
    d.reload()
    eventually(lambda: a.paths() == {"x": ["A", "C", "D"]})
    eventually(lambda: b.neighbor("D").reason == "the link is turned off at D")
    assert (d.neighbor("B").state, d.neighbor("B").reason) == ("disabled", "it is turned off in this agent's file")

    b.file["links"].remove(b.link("D"))
    d.link("B")["up"] = True
    b.reload()
    d.reload()
    assert (d.neighbor("B").state, d.neighbor("B").reason) == ("down", "waiting for B to dial")

    d.file["links"].remove(d.link("B"))
    agents.join("B", "C", "5Mbps")
    for agent in (b, c, d):
        assert agent.reload() is None
    agents.converge()
    assert b.client.setup("C", MBPS).path == ["B", "C"]
    assert a.metric("adjacency_falls_total") == 0


def test_a_bad_file_changes_nothing(agents):
    a, b = with_plugins(agents).start().values()
    a.client.setup("B", 5 * MBPS, call_id="x")
    links = a.client.links()
    # Each file has a good change too, which must not get through.
    good = deepcopy(a.file) | {"plugins": {"trigger": "never"}}
    mistakes = {
        "has no unit": {"timers": {"dead": 5}},
        "did you mean 'widest_shortest'": {"plugins": {"trigger": "never", "path": "widest_shortst"}},
        "cannot start": {"plugins": {"trigger": "never", "admission": "stillborn"}},
        "`listen` needs a restart": {"listen": agents.free_address()},
        "`flat` needs a restart": {"node": "Z"},
        "5Mbps reserved": {"links": [a.link("B") | {"capacity": "1Mbps"}]},
    }
    for reason, change in mistakes.items():
        assert reason in a.reload(yaml.safe_dump(good | change))
        assert (plugin(a, "trigger").name, a.client.links()) == ("threshold", links)
    assert str(a.path) in a.reload("links: [")
    assert a.metric("last_reload_successful") == 0
    assert a.log.count("the old configuration stays") == len(mistakes) + 1
    assert "Traceback" not in a.log

    assert a.reload() is None
    assert a.metric("last_reload_successful") == 1
    assert b.paths() == {"x": ["A", "B"]}


def test_the_default_answers_for_a_plugin_that_fails(agents):
    a, _ = with_plugins(agents).values()
    failing = a.file["plugins"] = {"path": "raises", "trigger": "rambles", "admission": "exits"}
    agents.start()
    assert [a.client.setup("B", 4 * MBPS).established for _ in range(2)] == [True, True]
    eventually(lambda: a.client.links()[0].advertised == 2 * MBPS)
    for kind, name in failing.items():
        assert a.metric("plugin_errors_total", kind=kind) == plugin(a, kind).errors >= 2
        assert f"the {kind} plugin {name!r} failed at A" in a.log
    assert "widest_shortest answers instead" in a.log
    assert 'raise RuntimeError("out of luck")' in a.log

    errors = a.metric("plugin_errors_total", kind="path")
    del a.file["plugins"]
    a.reload()
    assert plugin(a, "path").errors == 0
    assert a.metric("plugin_errors_total", kind="path") == errors


def test_signals_that_come_while_the_agent_starts(agents):
    a, b = agents.plan(PAIR, extra_plugins=["./slow.py"]).values()
    (agents.folder / "slow.py").write_text(
        "import os, time\nprint('loading', flush=True)\n"
        f"while not os.path.exists({str(agents.folder / 'go')!r}):\n    time.sleep(0.01)\n{PLUGINS}"
    )
    for agent in (a, b):
        agent.start()
    eventually(lambda: "loading" in a.log and "loading" in b.log)
    a.process.send_signal(signal.SIGHUP)
    assert b.stop(signal.SIGTERM) == 0
    (agents.folder / "go").touch()
    eventually(lambda: (status := a.answers()) and status.reloads == 1)

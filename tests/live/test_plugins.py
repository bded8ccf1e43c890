"""The papers' plugins between real agents."""

import subprocess
from types import SimpleNamespace

import pytest

from agentd import api
from agentd.daemon import metrics
from agentd.daemon.records import Proportion
from tests.live.agents import PATIENT
from tests.live.labs import ask
from tests.support import MBPS, eventually, require_program, run_agentd

UNEQUAL = [("A", "B", "10Mbps"), ("B", "D", "10Mbps"), ("A", "C", "10Mbps"), ("C", "D", "10Mbps")]


@pytest.mark.parametrize("scheme", ["vlm", "vpm", "vpe"])
@pytest.mark.long
def test_shares_move_away_from_a_narrow_path(agents, scheme):
    """The two paths look alike, but another source has taken most of one, and no advert says so."""
    settings = {"plugins": {"trigger": "never", "proportioning": scheme}, "signalling": {"max_crankbacks": 0}}
    a, _, c, _ = agents.plan(UNEQUAL, **settings).start().values()
    assert c.client.setup("D", 8 * MBPS).established
    held = []
    for _ in range(600):
        outcome = a.client.setup("D", MBPS)
        held.append(outcome)
        if len(held) > 10 and (oldest := held.pop(0)).established:
            a.client.release(oldest.id)
    shares = {row["path"][1]: row for row in ask("show", "proportions", a.address)}
    assert shares["B"]["share"] > 0.6 and shares["C"]["share"] > 0
    assert shares["B"]["virtual_capacity"] > shares["C"]["virtual_capacity"]
    assert a.metric("route_share_ratio", destination="D", path="A C D") == pytest.approx(shares["C"]["share"])
    assert a.metric("route_blocking_ratio", path="A C D") > 0
    assert a.metric("plugin_errors_total") == 0
    assert "A > C > D" in run_agentd("show", "proportions", a.address).stdout
    c.stop()
    eventually(lambda: {row.path[1]: row.up for row in a.client.proportions()} == {"B": True, "C": False})
    require_program("promtool", "Debian's prometheus")
    done = subprocess.run(["promtool", "check", "metrics"], input=a.scrape(), capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_the_series_of_routes_are_bounded_and_those_with_a_choice_come_first(monkeypatch):
    routes = [Proportion(f"A{number}", ["S", f"A{number}"], 1.0, None, None) for number in range(300)]
    routes += [Proportion("Z", ["S", "Z"], 0.5, 0.1, 3.0)] * 2
    monkeypatch.setattr(metrics, "proportions", lambda agent: routes)
    shares, blocking, _, unlisted = metrics._proportions(SimpleNamespace())
    assert (len(shares.samples), unlisted.samples[0].value) == (200, 102)
    assert [sample.labels["candidate"] for sample in blocking.samples] == ["0", "1"]


@pytest.mark.usefixtures("state")
def test_predictions_and_the_other_plugins_do_live_what_they_do_simulated():
    """Probes load nothing and these routes leave nothing to chance, so the two runs must agree exactly."""
    delays = {"S B.1": 1, "B.1 B.2": 18, "B.2 C.1": 1, "C.1 C.2": 20, "C.2 T": 1, "B.1 B.3": 1, "B.3 X": 30, "X C.1": 1}
    lab = {
        "topology": {"links": [{"endpoints": ends.split(), "delay": f"{ms}ms"} for ends, ms in delays.items()]},
        "plugins": {
            "aggregation": "star",
            "trigger": "exponential_class",
            "path": "exact",
            "crankback": {"use": "linear", "look_ahead": True},
            "admission": "trunk_reservation",
        },
        "timers": PATIENT,
        "traffic": {
            "calls": 60,
            "flows": [
                {
                    "from": "S",
                    "to": "T",
                    "rate": "30/s",
                    "holding": "0s",
                    "bandwidth": "1Mbps",
                    "max_delay": ["34ms", "60ms"],
                }
            ],
        },
    }
    simulated, live = api.simulate(lab), api.lab_run(lab)
    assert live["crankbacks"]["predicted"] > 0
    for key in ("calls", "blocked_by", "crankbacks"):
        assert live[key] == simulated[key]
    assert live["signalling"]["messages"] == simulated["signalling"]["messages"]

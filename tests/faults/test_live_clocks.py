"""A wall clock that jumps. An agent's Python is given one that a file sets off from the true time."""

import os

import pytest

from tests.live.agents import PAIR
from tests.support import MBPS, eventually

DAY = 86_400
CLOCK = """
import os, time

true_ns = time.time_ns
time.time_ns = lambda: true_ns() + 10**9 * int(os.readlink(os.path.join(os.path.dirname(__file__), "offset")))
time.time = lambda: time.time_ns() / 10**9
"""


class Clock:
    def __init__(self, folder):
        self._folder = folder
        (folder / "sitecustomize.py").write_text(CLOCK)
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.getenv("PYTHONPATH", "")])}
        self.set(0)

    def set(self, offset):
        (self._folder / "next").symlink_to(str(offset))
        (self._folder / "next").replace(self._folder / "offset")


@pytest.fixture
def clock(tmp_path):
    return Clock(tmp_path)


def advert_of_a(agent):
    return next(advert for advert in agent.client.database() if advert.subject == "A")


def test_fault_24_timers_take_no_notice_of_the_wall_clock(agents, clock):
    a, b = agents.plan(PAIR).values()
    a.file["timers"] |= {"refresh": "200ms", "lifetime": "10m"}
    agents.start(env=clock.environment)
    a.client.setup("B", MBPS, holding=3600, lease=3600, call_id="x")
    for offset in (DAY, -DAY):
        clock.set(offset)
        before = advert_of_a(b).counter
        eventually(lambda: advert_of_a(b).counter > before + 2)  # noqa: B023
        assert a.known_links() == b.known_links() == {("A", "B"), ("B", "A")}
        assert list(b.paths()) == ["x"]
        assert 3000 < a.client.calls()[0].lease_left < 3600
    assert a.metric("adjacency_falls_total") == b.metric("adjacency_falls_total") == 0


def test_fault_24_an_agent_that_restarts_with_its_clock_set_back_is_believed(agents, clock):
    a, b = agents.plan(PAIR).start().values()
    old = a.client.status().boot
    a.stop()
    clock.set(-DAY)
    a.link("B")["capacity"] = "77Mbps"
    a.start(env=clock.environment)
    assert eventually(a.answers).boot < old
    eventually(lambda: [link.capacity for link in advert_of_a(b).links] == [77 * MBPS])
    assert advert_of_a(b).boot > old
    assert "its clock went back" in a.log
    eventually(lambda: b.client.setup("A", MBPS).established)

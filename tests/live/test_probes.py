"""What an orchestrator relies on: /healthz, and --watch."""

import http.client
import threading

from tests.live.agents import PAIR
from tests.support import eventually

STUCK = """
import pathlib, time
from agentd.plugin import Admission, hookimpl

class Stuck(Admission):
    def admit(self, offer):
        while not pathlib.Path(__file__).with_name("go").exists():
            time.sleep(0.01)
        return True

@hookimpl
def agentd_admission():
    return {"stuck": Stuck}
"""


def health(agent):
    connection = http.client.HTTPConnection(agent.file["metrics"], timeout=60)
    connection.request("GET", "/healthz")
    with connection.getresponse() as reply:
        return reply.status


def test_health_follows_the_event_loop(agents, tmp_path):
    (tmp_path / "stuck.py").write_text(STUCK)
    agents.plan(PAIR, extra_plugins=["./stuck.py"], plugins={"admission": "stuck"}).start()
    eventually(lambda: health(agents["A"]) == 200)
    caller = threading.Thread(target=agents["A"].client.setup, args=("B", 1))
    caller.start()
    eventually(lambda: health(agents["A"]) == 503)
    (tmp_path / "go").touch()
    caller.join()
    eventually(lambda: health(agents["A"]) == 200)


def test_a_watching_agent_follows_its_file_with_no_signal(agents):
    agent = agents.plan(PAIR).start("--watch")["A"]
    agent.client.setup("B", 1, call_id="kept")
    agent.file["plugins"] = {"path": "static"}
    agent.write()
    eventually(lambda: "static" in [plugin.name for plugin in agent.client.plugins()])
    assert (agent.paths(), agent.client.status().reloads) == ({"kept": ["A", "B"]}, 1)


def test_a_watching_agent_notices_a_change_made_while_it_started(agents, tmp_path):
    """The plugin's file is imported just after the agent's has been read."""
    edit = (
        "own = pathlib.Path(__file__).with_name('A.yaml')\nown.write_text(own.read_text().replace('exact', 'static'))"
    )
    (tmp_path / "editor.py").write_text(STUCK + edit)
    agent = agents.plan(PAIR, extra_plugins=["./editor.py"], plugins={"path": "exact"})["A"]
    agent.start("--watch")
    eventually(agent.answers)
    eventually(lambda: "static" in [plugin.name for plugin in agent.client.plugins()])

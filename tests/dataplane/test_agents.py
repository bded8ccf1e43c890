"""Real agents with a data plane that only keeps files, which needs no privilege."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from agentd import api
from tests.live.agents import PAIR, SQUARE
from tests.live.labs import one_line
from tests.support import MBPS, eventually, run_agentd

FILES = '''
import time
from pathlib import Path
from agentd.plugin import Dataplane, hookimpl

HERE = Path(__file__).parent


class Files(Dataplane):
    """A file for each hop. The test's own files make it wait or fail."""

    def reset(self):
        for path in HERE.glob(f"{self.node}-*.hop"):
            path.unlink()

    def install(self, hop):
        links = (link[0] if link else "." for link in (hop.upstream, hop.downstream))
        with (HERE / f"{self.node}-{hop.port}.hop").open("x") as file:
            print(hop.source_ip, hop.destination_ip, *links, end="", file=file)
        while (HERE / f"{self.node}.waits").exists():
            time.sleep(0.01)
        if (HERE / f"{self.node}.fails").exists():
            raise OSError("no\\x1b room")

    def remove(self, hop):
        if (HERE / f"{self.node}.clings").exists():
            raise OSError("busy")
        (HERE / f"{self.node}-{hop.port}.hop").unlink(missing_ok=True)


@hookimpl
def agentd_dataplane():
    return {"files": Files}
'''


def test_hops_follow_their_calls(agents, tmp_path):
    def hops():
        return {path.stem: path.read_text().removeprefix("10.0.0.1 10.0.0.4 ") for path in tmp_path.glob("*.hop")}

    def left():
        return [path.stem for path in tmp_path.glob("*.hop")]

    (tmp_path / "files.py").write_text(FILES)
    (tmp_path / "B-9.hop").touch()
    agents.plan(SQUARE, extra_plugins=["./files.py"], plugins={"dataplane": "files"})
    for number, agent in enumerate(agents.values(), 1):
        agent.file["ip"] = f"10.0.0.{number}"
    a, b, c, _ = agents.start().values()
    assert a.client.setup("D", 1, call_id="plain").established
    assert hops() == {}

    # While an install hangs, its agent answers, and calls with no match pass through it.
    (tmp_path / "B.waits").touch()
    with ThreadPoolExecutor() as pool:
        try:
            pending = pool.submit(a.client.setup, "D", MBPS, match="udp:1", call_id="one")
            eventually(lambda: "B-1" in left())
            assert a.client.setup("D", 1).path == ["A", "B", "D"]
            assert not pending.done()
        finally:
            (tmp_path / "B.waits").unlink()
        assert pending.result().established
    assert hops() == {"A-1": ". B", "B-1": "A D", "D-1": "B ."}
    assert [call.match for call in b.client.calls() if call.id == "one"] == ["udp:1"]
    second = run_agentd("call", "setup", a.address, "D", "--bandwidth", "1Mbps", "--match", "UDP:1")
    assert "udp:1 to D is in use by the call one" in one_line(second, 2)
    assert a.client.setup("D", MBPS, match="udp:1", call_id="one").repeated

    (tmp_path / "B.fails").touch()
    failed = a.client.setup("D", 9 * MBPS - 2, match="tcp:2")
    assert (failed.cause, failed.detail[:20]) == ("dataplane", "B: OSError: no  room")
    eventually(lambda: sorted(left()) == ["A-1", "B-1", "D-1"])
    assert (b.reserved(), b.metric("plugin_errors_total", kind="dataplane")) == (MBPS + 2, 1)

    # B is frozen, so D hears of the new path while it still has the old.
    b.freeze()
    a.link("B")["up"] = False
    assert a.reload() is None
    eventually(lambda: a.paths()["one"] == ["A", "C", "D"])
    moved = {"A-1": ". C", "C-1": "A D", "D-1": "C ."}
    assert hops() == moved | {"B-1": "A D"}
    b.process.send_signal(signal.SIGCONT)
    eventually(lambda: "B-1" not in left() and len(agents["D"].client.calls()) == 3)
    assert hops() == moved

    (tmp_path / "C.clings").touch()
    a.client.release("one")
    eventually(lambda: left() == ["C-1"] and "busy" in c.log)
    (tmp_path / "C.clings").unlink()
    eventually(lambda: not left())

    assert a.client.setup("D", MBPS, match="udp:1").established
    a.file["plugins"] = {}
    assert a.reload() == "a change of `plugins.dataplane` needs a restart"
    assert a.stop(signal.SIGTERM) == 0
    assert "A-1" not in left()


def test_with_no_data_plane_a_match_only_reserves(agents):
    a = agents.plan(PAIR).start()["A"]
    outcome = api.call_setup(a.address, "B", 1, match="tcp:80")
    assert outcome["established"] and "A has no data plane" in outcome["detail"]
    with pytest.raises(api.InputError, match="--match: 'tcp:65536' is not a match"):
        api.call_setup(a.address, "B", 1, match="tcp:65536")
    with pytest.raises(api.InputError, match="a probe carries no packets"):
        api.call_setup(a.address, "B", 1, match="tcp:81", holding="0s")

"""Each mistake is refused with its place and its cure."""

import pytest

from agentd.config.agent_file import read_agent_file
from tests.files.labs import AGENT, LINE, read, refusal, write

FLOW = "traffic:\n  flows:\n    - {rate: 1/s, holding: 1s, bandwidth: 1Mbps, %s}"
LINK = "    - {endpoints: [Z, W], %s}"


@pytest.mark.parametrize(
    ("added", "place", "cure"),
    [
        (LINK % "delay: 5", "5: topology.links[2].delay", "write it like 5ms"),
        (LINK % "delay: -1ms", "5: topology.links[2].delay", "negative"),
        (LINK % "delay: 1,5ms", "5: topology.links[2][5ms]", "write decimals with a point"),
        (LINK % "delay: 1ms-5ms", "5: topology.links[2].delay", "[1ms, 5ms]"),
        (LINK % "delay: [5ms, 1ms]", "5: topology.links[2].delay", "[least, most]"),
        (LINK % "delay:1ms", "5: topology.links[2]", "space after the colon"),
        (LINK % "capacity: 0", "5: topology.links[2].capacity", "more than 0"),
        (LINK % "capacity: 5MB/s", "5: topology.links[2].capacity", "bytes or bits"),
        (LINK % "capacity: 5MB/S", "5: topology.links[2].capacity", "bytes or bits"),
        (LINK % "capasity: 5Mbps", "5: topology.links[2].capasity", "did you mean 'capacity'"),
        (LINK % "cost: -1", "5: topology.links[2].cost", "from 0 to 1000000000000"),
        (LINK % "up: maybe", "5: topology.links[2].up", "true or false"),
        ("    - [Z, W]", "5: topology.links[2]", "{endpoints: [A, B]}"),
        ("    - endpoints: [Z, Z]", "5: topology.links[2].endpoints", "joins two nodes"),
        ("    - endpoints: [Z]", "5: topology.links[2].endpoints", "[A, B]"),
        ("    - endpoints: [Z, New York]", "5: topology.links[2].endpoints[1]", "use letters, digits"),
        ("    - endpoints: [Z, X.1]", "5: topology.links[2]", "X is both a node and the group of X.1"),
        ("    - endpoints: [W.1.1, W.1]", "5: topology.links[2]", "W.1 is both a node and the group of W.1.1"),
        ("    - endpoints: [Z, x]", "5: topology.links[2]", "differ only in case"),
        ("    - endpoints: [g.1, G.2]", "5: topology.links[2]", "G and g differ only in case"),
        ("    - endpoints: [Z, any]", "5: topology.links[2]", "stands for all nodes"),
        ("    - endpoints: [Z, any.1]", "5: topology.links[2]", "stands for all nodes"),
        (f"{LINK % 'id: a'}\n{LINK % 'id: a'}", "6: topology.links[3].id", "change one"),
        ("  groups: 9", "5: topology.groups", "ask for fewer"),
        ("  groups: 0", "5: topology.groups", "from 1 to 1000"),
        ("  groups: [1, 1, 1, 1, 1, 1, 1, 1, 1]", "5: topology.groups", "at most 8"),
        ("  import: topozoo/abilene", "5: topology.import", "'topozoo/Abilene'"),
        ("  generate: gird", "5: topology.generate", "did you mean 'grid'"),
        ("  generate: {rows: 3}", "5: topology.generate", "use: grid"),
        ("  generate: {use: grid, row: 3}", "5: topology.generate.row", "'rows'"),
        ("  generate: grid\n  import: topozoo/Abilene", "5: topology.generate", "keep one"),
        ("  generate: {use: waxman, children: 5, links: 3}", "5: topology.generate.links", "from 4 to 10"),
        ("  generate: {use: waxman, links: [4, 9, 9]}", "5: topology.generate.links", "each of the 2 levels"),
        ("  generate: {use: waxman, border: 0}", "5: topology.generate.border", "more than 0 and at most 1"),
        ("  generate: {use: waxman, span: 1s}\n  defaults: {delay: 1ms}", "5: topology.generate.span", "keep one"),
        ("topology: {}", "5", "already given on line 1"),
        ("---\nname: x", "5", "remove the ---"),
        ("\tname: x", "5", "use spaces"),
        ("```", "5", "Markdown fence"),
        ("name: *x", "5", "define &x"),
        ("name: \0", "5", "not plain text"),
        ("nodes: {W: {priority: 1}}", "5: nodes.W", "choose from X, Y, Z"),
        ("  groups: 1\nnodes: {X: {}, A.X: {}}", "6: nodes.X", "merge their entries"),
        ("plugins: {paht: x}", "5: plugins.paht", "did you mean 'path'"),
        ("plugins: {path: widest}", "5: plugins.path", "'widest_shortest'"),
        ("plugins:\n  trigger:\n    change: -1", "7: plugins.trigger.change", "from 0 to 100"),
        ("nodes:\n  X: {plugins: {trigger: {chnage: 1}}}", "6: nodes.X.plugins.trigger.chnage", "'change'"),
        ("extra_plugins: [./none.py]", "5: extra_plugins[0]", "no such file"),
        ("extra_plugins: [.mine]", "5: extra_plugins[0]", "./mine.py"),
        ("timers:\n  lifetime: 10m", "6: timers.lifetime", "half of `lifetime`"),
        ("traffic: {calls: 5, duration: 1s}", "5: traffic.duration", "keep one"),
        ("traffic: {load: 0}", "5: traffic.load", "from 0.000001 to 1000"),
        ("traffic: {load: nan}", "5: traffic.load", "like 0.5"),
        ("traffic: {flows: [{holding: 1s, bandwidth: 1Mbps}]}", "5: traffic.flows[0]", "`rate` is missing"),
        ("traffic: {load: 1, flows: [{holding: 0s, bandwidth: 1Mbps}]}", "5: traffic.load", "holding time"),
        (FLOW.replace("1/s", "99/s") % "to: X" + "\n  duration: 300d", "8: traffic.duration", "end it sooner"),
        (FLOW % "from: X, to: X", "7: traffic.flows[0].to", "name another node"),
        (FLOW % "from: X, except: X", "7: traffic.flows[0].except", "no node in `from`"),
        (FLOW % "start: 2s, stop: 1s", "7: traffic.flows[0].stop", "later than `start`"),
        (FLOW % "hot_spots: [[X, Y], [X, Z]]", "7: traffic.flows[0].hot_spots", "`turn` is missing"),
        (FLOW % "hot_spots: [[X, Y]], to: Z", "7: traffic.flows[0].hot_spots", "remove its `from`"),
        (FLOW % "hot_spots: [[X, W]]", "7: traffic.flows[0].hot_spots[0]", "no node 'W'"),
        (FLOW % "hot_spots: [[X, X]]", "7: traffic.flows[0].hot_spots[0]", "name another node"),
        (FLOW % "turn: 1s", "7: traffic.flows[0].turn", "only `hot_spots`"),
        ("events:\n  - {at: 1s}", "6: events[0]", "exactly one of"),
        ("events:\n  - {at: 1s, link_down: [X, Z]}", "6: events[0].link_down", "the neighbours of X are Y"),
        ("events:\n  - {at: 1s, link_up: [X, Y, 3]}", "6: events[0].link_up", "use one of 0"),
    ],
)
def test_in_a_lab_file(tmp_path, added, place, cure):
    message = refusal(read, tmp_path, f"{LINE}{added}\n")
    assert message.startswith(f"{tmp_path}/lab.yaml:{place}")
    assert cure in message


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("", "is empty"),
        ("Dear all,\nhere it is\n", "not a lab file"),
        ("topology: x/y", "`import:`"),
        (AGENT, "agentd run"),
    ],
)
def test_a_file_that_is_no_lab(tmp_path, text, cure):
    message = refusal(read, tmp_path, text)
    assert "lab.yaml:1: " in message and cure in message


@pytest.mark.parametrize(
    ("old", "new", "line", "cure"),
    [
        (AGENT, "", 1, "is empty"),
        (AGENT, LINE, 1, "agentd lab up"),
        ("127.0.0.1:7001", "7001", 2, "host:port"),
        ("127.0.0.1:7001", "127.0.0.1:70001", 2, "1 to 65535"),
        ("127.0.0.1:7001", "0.0.0.0:7001", 2, "insecure: true"),
        ("127.0.0.1:7001", "[::1]:7001", 2, 'write "[::1]:7001"'),
        ("127.0.0.1:9001", "127.0.0.1:7001", 3, "another port"),
        ("priority: 3", "priority: -3", 4, "from 0 to 4294967295"),
        ("0.2", "101", 5, "from 0 to 100"),
        ("127.0.0.1:7002", "127.0.0.300:7002", 8, "host:port"),
        ("127.0.0.1:7002", "127.0.0.1:7001", 8, "the neighbour's"),
        ("B.1, address: 127", "A, address: 127", 8, "both a node and the group"),
        ("B.1, address: 127", "a.2, address: 127", 8, "its own neighbour"),
        ("B.1, address: 127", "B, address: 127", 9, "both a node and the group"),
        ("id: 1", "id: 0", 9, "its own `id`"),
    ],
)
def test_in_an_agents_file(tmp_path, old, new, line, cure):
    message = refusal(read_agent_file, write(tmp_path, AGENT.replace(old, new), "agent.yaml"))
    assert f"agent.yaml:{line}: " in message and cure in message


def test_several_are_reported_together_up_to_ten(tmp_path):
    lines = refusal(read, tmp_path, LINE + "".join(LINK % "delay: 5" + "\n" for _ in range(30))).splitlines()
    assert [line.split(":")[1] for line in lines[:10]] == [str(line) for line in range(5, 15)]
    assert lines[10:] == [f"{tmp_path}/lab.yaml: more mistakes follow; mend these first"]

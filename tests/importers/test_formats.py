"""Each format's sample, with every value worked out by hand. A degree of a great circle is 111.19 km, or 556us."""

import csv
import json
import os
import shutil
from pathlib import Path

import networkx as nx
import pytest

from agentd import api
from agentd.network.importers.formats.topohub import known_names, node_link_data
from agentd.network.lab import Lab
from tests.files.labs import refusal, write
from tests.importers.reading import NAMES, SAMPLES, TRAFFIC, lab_of, links, meaning, said
from tests.support import PROJECT, run_agentd

pytestmark = pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")

ZOO = ["Sao_Tome St_Paul 1Gbps 0.556ms 1", "Sao_Tome St_Paul 155.52Mbps 0.556ms 1", "St_Paul St_Paul_2 100Mbps 1ms 1"]
SNDLIB = (
    ["a1_x b1_x 2.5Gbps 0.556ms 1", "b1_x c1_y 10Gbps 1.112ms 1"],
    [],
    [("a1_x", "c1_y", 5e8), ("b1_x", "c1_y", 15e8)],
)
EXPECTED = {
    "zoo.graphml": (ZOO, ["Alone"], []),
    "zoo.gml": (ZOO, ["Alone"], []),
    "plain.graphml": (["a b 10Mbps 1.5ms 1 / 20Mbps 2.5ms 1", "b c 10Mbps 1ms 1"], [], []),
    "sndlib.txt": SNDLIB,
    "sndlib.xml": SNDLIB,
    "wiring.clab.yml": (["r_1 r2 100Mbps 1ms 1", "r2 r_1 100Mbps 1ms 1"], ["spare"], []),
    "latencies.intra": (["Hill_Top_Oz1 Hill_Top_Oz2 100Mbps 1ms 1", "Hill_Top_Oz2 Bay_Oz3 100Mbps 7.5ms 1"], [], []),
    "routers.cch": (["Bay_Oz1 Bay_Oz2 100Mbps 1ms 1", "Bay_Oz1 Hill3 100Mbps 1ms 1"], [], []),
    "small.graph": (
        ["0_Old_Town 1_Port 120Mbps 0.201ms 20 / 120Mbps 0.201ms 30", "1_Port 2_Far 1Gbps 3ms 5"],
        [],
        [("0_Old_Town", "1_Port", 3_500_000), ("2_Far", "0_Old_Town", 700_000), ("1_Port", "2_Far", 0)],
    ),
    "two-systems.brite": (["0 1 64kbps 0.25ms 1", "1 2 10Mbps 1ms 1"], [], []),
    "pyntm.csv": (["A B 100Mbps 1ms 4", "A B 200Mbps 1ms 6 / 200Mbps 1ms 7"], ["C"], [("A", "B", 5e7)]),
    "node-link.json": (["Koln 5 1Gbps 1.001ms 1", "5 Koln 2Gbps 1ms 1"], ["6"], [("Koln", "5", 2)]),
    "links.csv": (
        ["Zurich New_York 100Mbps 42.5ms 10", "New_York Boston 2.5Gbps 2.25ms 1", "Boston Zurich 500kbps 40ms 20"],
        [],
        [],
    ),
}
TOPOLOGIES = [name for name in NAMES if name not in TRAFFIC]


@pytest.mark.parametrize("name", TOPOLOGIES)
def test_every_value(name):
    lab = Lab(SAMPLES / name)
    isolated = [node for node, outgoing in lab.topology.outgoing.items() if not outgoing]
    assert (links(lab), isolated, lab.offered.demands) == EXPECTED[name]
    assert not lab.topology.groups


@pytest.mark.parametrize("name", TOPOLOGIES)
def test_the_content_tells_the_format(tmp_path, name):
    disguised = shutil.copy(SAMPLES / name, tmp_path / f"{Path(name).stem}.{'xml' if 'yml' in name else 'yaml'}")
    assert links(Lab(disguised)) == EXPECTED[name][0]


@pytest.mark.parametrize("groups", [[], ["topology.groups=2"]])
@pytest.mark.parametrize("name", TOPOLOGIES)
def test_an_export_is_the_same_lab(tmp_path, name, groups):
    described = api.check(SAMPLES / name, settings=groups, export=tmp_path / "lab.yaml")
    assert meaning(Lab(tmp_path / "lab.yaml")) == meaning(Lab(SAMPLES / name, groups))
    assert api.check(tmp_path / "lab.yaml")["labels"] == described["labels"]


def test_nothing_is_guessed_silently():
    assumed = api.check(SAMPLES / "zoo.graphml")["assumed"]
    for words in (
        "as Topology Zoo GraphML: 4 nodes, 3 links",
        "1 link had a speed only in the text",
        "1 link from a node to itself dropped",
        "delay of 2 links derived from their ends' coordinates",
        "renamed 'St. Paul' to St_Paul_2",
        "capacity of 1 link defaulted",
        "6 of the 12 pairs of the default traffic left out",
    ):
        assert any(words in line for line in assumed), words


@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        ("two-systems.brite", "AS0.0 AS0.1 AS1.2"),
        ("latencies.intra", "Bay_Oz.Bay_Oz3 Hill_Top_Oz.Hill_Top_Oz1 Hill_Top_Oz.Hill_Top_Oz2"),
        ("plain.graphml", "c east.a east.b"),
        ("sndlib.txt", "a1.x b1.x c1.y"),
    ],
)
def test_a_files_own_groups(name, nodes):
    assert Lab(SAMPLES / name, ["topology.groups=file"]).topology.nodes == tuple(nodes.split())


def test_a_lab_file_with_misplaced_nodes_is_not_taken_for_containerlabs(tmp_path):
    lab = write(tmp_path, "topology:\n  nodes: {A: {priority: 1}, B: }\n  links: [{endpoints: [A, B]}]")
    assert "lab.yaml:2: topology.nodes: unknown key" in refusal(Lab, lab)


def test_groups_that_are_not_there():
    assert "no groups of its own" in refusal(Lab, SAMPLES / "links.csv", ["topology.groups=file"])


def test_units_columns_defaults_and_links_override(tmp_path):
    write(tmp_path, "x,y,width,weight\nA,B,5,2\nB,C,,3\nC,A,1Gbps,4\n", "net.csv")
    lab = """
topology:
  import: net.csv
  columns: {from: y, to: 1, capacity: WIDTH, delay: weight}
  units: {capacity: kbps, delay: s}
  defaults: {capacity: 7Mbps}
  links: [{endpoints: [A, C], cost: 9}, {endpoints: [C, D]}]
"""
    lab = Lab(write(tmp_path, lab))
    assert links(lab) == ["B A 5kbps 2s 1", "C B 7Mbps 3s 1", "A C 1Gbps 4s 9", "C D 7Mbps 1ms 1"]
    assert lab.files == [tmp_path / "lab.yaml", tmp_path / "net.csv"]


def test_rocketfuels_weights_are_costs_in_proportion(tmp_path):
    weights = Lab(shutil.copy(SAMPLES / "latencies.intra", tmp_path / "weights.intra"))
    assert [link.split()[-2:] for link in links(weights)] == [["1ms", "10"], ["1ms", "75"]]
    unnamed = shutil.copy(SAMPLES / "latencies.intra", tmp_path / "map.txt")
    assert "'column 3' dropped" in said(Lab(unnamed))
    assert links(Lab(unnamed, ["topology.columns.delay=3"])) == EXPECTED["latencies.intra"][0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A,B,10,5\nB,C,20,6\n", ["A B 100Mbps 1ms 1", "B C 100Mbps 1ms 1"]),
        ("A,B,5ms,10M\nB,C,6ms,1 Gb/s\n", ["A B 10Mbps 5ms 1", "B C 1Gbps 6ms 1"]),
        ("node1,node2\nnode2,node3\n", ["node1 node2 100Mbps 1ms 1", "node2 node3 100Mbps 1ms 1"]),
        ("a,start\nb,end\nstart,end\n", ["a start 100Mbps 1ms 1", "b end 100Mbps 1ms 1", "start end 100Mbps 1ms 1"]),
        ("Our links, May 2024\nA,B,10M\nB,C,10M\n", ["A B 10Mbps 1ms 1", "B C 10Mbps 1ms 1"]),
        ("# from to bw\n1 2 10\n2  3 20\n", ["1 2 10Mbps 1ms 1", "2 3 20Mbps 1ms 1"]),
        ("id,A-End,Z-End,speed,used bandwidth\n1,X,Y,10GE,3\n", ["X Y 10Gbps 1ms 1"]),
        ("u,v,latencyMs,Gbps\nX,Y,3,2\nY,X,4,2\n", ["X Y 2Gbps 3ms 1 / 2Gbps 4ms 1"]),
        ("hither,thither,km\nX,Y,1000\nTotal,,1000\n", ["X Y 100Mbps 5ms 1"]),
        ("from,to,speed,delay,Cost centre\n,,Gbps,us,\nX,Y,２,5,Sales\n", ["X Y 2Gbps 0.005ms 1"]),
        ("from,to\nA\u00a0e\u0301,B\nA é,C\n", ["A_e B 100Mbps 1ms 1", "A_e C 100Mbps 1ms 1"]),
        ('[{"source": 1.0, "target": 2}, {"source": 1, "target": 3}]', ["1 2 100Mbps 1ms 1", "1 3 100Mbps 1ms 1"]),
        ("from,to,column 4,,bw\nX,Y,a,b,3\n", ["X Y 3Mbps 1ms 1"]),
        ("0,1,2\n1,2,3\n2,0,4\n", ["0 1 100Mbps 1ms 1", "1 2 100Mbps 1ms 1", "2 0 100Mbps 1ms 1"]),
        ("a b 1,5\nb c 2,5\n", ["a b 100Mbps 1ms 1", "b c 100Mbps 1ms 1"]),
        (",P,Q,R\nP,0,1,0\nQ,1,0,1\nR,0,1,0\n", ["P Q 100Mbps 1ms 1", "Q R 100Mbps 1ms 1"]),
        ('{"nodes": [{"name": "P"}, {"name": "Q"}], "links": [{"source": 1, "target": 0}]}', ["Q P 100Mbps 1ms 1"]),
    ],
)
def test_lists_of_links_in_their_variety(tmp_path, text, expected):
    assert links(Lab(write(tmp_path, text, "net.txt"))) == expected


def test_check_says_what_it_made_of_a_table_with_no_header(tmp_path):
    assumed = said(Lab(write(tmp_path, "A,B,5ms,7\nB,C,6ms,8\n", "net.csv")))
    assert "no header" in assumed and "delay of 2 links read from 'column 3" in assumed
    assert "'column 4' dropped" in assumed


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph])
def test_what_networkx_holds_and_writes(tmp_path, kind):
    graph = kind(nx.gnm_random_graph(12, 20, seed=1))
    for one, other, values in graph.edges(data=True):
        values.update(capacity=one + other + 0.5, delay=f"{one * other + 1}us")
    nx.write_graphml(graph, tmp_path / "g.graphml")
    nx.write_gml(graph, tmp_path / "g.gml")
    nx.write_edgelist(graph, tmp_path / "g.txt")
    nx.to_pandas_edgelist(graph).to_csv(tmp_path / "g.csv")
    wanted = {
        (str(tail), str(head), (tail + head + 0.5) * 1e6, tail * head + 1) for tail, head in graph.to_directed().edges()
    }
    for source in (graph, {"topology": {"import": graph}}, *tmp_path.iterdir()):
        directions = list(Lab(source).topology.directions())
        assert {(tail, link.neighbor, link.capacity, link.metrics[0]) for tail, link in directions} == wanted
        assert len(directions) == 40


def test_a_graph_is_simulated():
    result = api.simulate(nx.grid_2d_graph(2, 2), settings=["traffic.calls=20"])
    assert result["calls"]["established"] == 20 and result["links"][0]["from"] == "0_0"


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cure"),
    [
        ("zoo.graphml", 'source="1" target="2"', 'source="1" target="9"', 15, "no node '9'"),
        ("zoo.graphml", 'node id="2"', 'node id="1"', 11, "its own id"),
        ("zoo.graphml", "Alone", "AT&T", 12, "&amp;"),
        ("zoo.gml", "target 2 ]\n]", "target 2 ]", 1, "cut short"),
        ("zoo.gml", "source 1 ", "", 10, "no source"),
        ("sndlib.txt", "2.50", "lots", 12, "not a number"),
        ("sndlib.txt", "D2 ( b1.x", "D2 ( b2.x", 17, "did you mean 'b1.x'"),
        ("sndlib.xml", "<demandValue>1.5</demandValue>", "", 20, "demandValue"),
        ("wiring.clab.yml", '"r2:eth1"', '"r3:eth1"', 8, "no node 'r3'"),
        ("small.graph", "EDGES 4", "EDGES 5", 7, "cut short"),
        ("small.0000.demands", "2 0 700", "3 0 700", 4, "from 0 to 2"),
        ("two-systems.brite", "1 1 2 5.0 -1.0 10.0 0 1 E_AS U", "1 1 2", 12, "expected the columns"),
        ("pyntm.csv", "\t6\t200\t2", "", 4, "has no cost"),
        ("node-link.json", '"key": 1,', '"key": 1', 4, "not valid JSON"),
        ("links.csv", "2500", "100MB/s", 3, "bytes or bits"),
        ("links.csv", "(Mbps)", "(MB/s)", 2, "bytes or bits"),
        ("links.csv", "2500", '"1,000"', 3, "decimals or thousands; write 1000 or 1"),
        ("links.csv", "2500", "1,000", 3, "needs quotes"),
        ("links.csv", "2500", "-5", 3, "negative"),
        ("links.csv", "2500", "1e99", 3, "too large"),
        ("links.csv", "2.25", "fast", 3, "not a time"),
        ("links.csv", 'May"', "May", 2, "close it"),
        ("links.csv", "New York,Boston", "New York,", 3, "a node in both"),
        ("demands.csv", "New York,Boston", "New York,Bostn", 3, "did you mean 'Boston'"),
        ("matrix.csv", "120", "120,7", 3, "has 5 cells"),
        ("calls.csv", "holding", "other", 1, "no column `holding`"),
        ("calls.csv", "4.25", "#DIV/0!", 4, "not a time"),
        ("calls.csv", "64000", "0", 4, "above 0"),
    ],
)
def test_a_mistake_has_its_line_and_its_cure(tmp_path, name, old, new, line, cure):
    text = (SAMPLES / name).read_text()
    assert old in text
    message = refusal(lab_of, write(tmp_path, text.replace(old, new), name))
    assert f"{name}:{line}: " in message and cure in message


@pytest.mark.parametrize("entity", ['"expanded"', 'SYSTEM "secret.txt"'])
def test_entities_are_never_expanded(tmp_path, entity):
    write(tmp_path, "expanded", "secret.txt")
    text = f"<!DOCTYPE graphml [<!ENTITY e {entity}>]>\n" + (SAMPLES / "plain.graphml").read_text().replace("10", "&e;")
    assert "entities are never expanded" in refusal(Lab, write(tmp_path, text, "net.xml"))


def test_a_dtd_is_not_read(tmp_path):
    dtd = write(tmp_path, '<!ATTLIST graph edgedefault CDATA "x"> this is no DTD', "graphml.dtd")
    text = f'<!DOCTYPE graphml SYSTEM "{dtd.as_uri()}">\n' + (SAMPLES / "plain.graphml").read_text()
    assert links(Lab(write(tmp_path, text, "net.xml"))) == EXPECTED["plain.graphml"][0]


def test_labels_stay_text(tmp_path):
    labels = ["=1+1", "-2", "<script>alert(1)</script>", "!!python/none", "a: #b", "NO", "1.10", "$x^$", "\x1b[31m"]
    graph = nx.path_graph(labels)
    described = api.check(graph, export=tmp_path / "lab.yaml")
    assert {*api.check(tmp_path / "lab.yaml")["labels"].values(), "-2", "NO"} == set(labels)
    assert "\x1b" not in "".join(described["assumed"])
    api.simulate(graph, settings=["traffic.calls=40"], calls=tmp_path / "calls.csv")
    cells = [cell for row in csv.reader((tmp_path / "calls.csv").read_text().splitlines()) for cell in row]
    assert "'-2" in cells and not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    api.draw(graph, tmp_path / "map.svg")
    assert "<script" not in (tmp_path / "map.svg").read_text()


def test_a_file_that_is_read_is_never_written(tmp_path):
    for name in ("small.graph", "small.0000.demands"):
        shutil.copy(SAMPLES / name, tmp_path)
    for path in tmp_path.iterdir():
        assert "the lab's own files" in refusal(api.check, tmp_path / "small.graph", export=path)


def test_topohubs_names_are_searched():
    def found(*words):
        return json.loads(run_agentd("networks", *words, "--json").stdout)

    assert found("POLSKA", "snd") == [{"name": "sndlib/polska", "nodes": 12, "links": 18, "demands": 66}]
    assert [row["name"] for row in found("abilenne")] == ["sndlib/abilene", "topozoo/Abilene"]


PUBLIC = PROJECT.parent / "shared" / "topologies"
COUNTS = (
    list(csv.DictReader((PUBLIC / "expected.tsv").read_text().splitlines(), delimiter="\t")) if PUBLIC.exists() else []
)


@pytest.mark.parametrize("row", COUNTS, ids=[row["file"] for row in COUNTS])
def test_public_files_give_their_counts(row):
    described, keys = api.check(PUBLIC / row["file"]), ("nodes", "links", "components", "demands")
    assert [described[key] for key in keys] == [int(row[key]) for key in keys]


@pytest.mark.long
@pytest.mark.parametrize("row", COUNTS, ids=[row["file"] for row in COUNTS])
def test_public_files_are_simulated(row):
    result = api.simulate(PUBLIC / row["file"], settings=["traffic.calls=100"])
    assert result["calls"]["established"] > 80 and "unreachable" not in result["blocked_by"]
    assert result["leaked_bandwidth"] == 0


@pytest.mark.skipif(not os.environ.get("AGENTD_ALL_TOPOHUB"), reason="takes minutes; AGENTD_ALL_TOPOHUB=1 runs it")
def test_all_of_topohub_passes_check():
    for name in known_names():
        described, original = api.check(name), node_link_data(name)
        assert (described["nodes"], described["links"]) == (len(original["nodes"]), len(original["edges"])), name


@pytest.mark.parametrize("first", ["topology", "nodes"])
def test_a_lab_file_in_json_is_not_taken_for_node_link_json(tmp_path, first):
    lab = {"topology": {"links": [{"endpoints": ["A", "B"]}]}, "nodes": {"A": {"priority": 1}}}
    (tmp_path / "lab.json").write_text(json.dumps({first: lab[first]} | lab))
    assert Lab(tmp_path / "lab.json").priorities == {"A": 1, "B": 0}

"""Files as other tools and people write them: each is read rightly or refused, and never misread in silence."""

import json
from random import Random

import networkx as nx
import numpy as np
import pytest

from agentd.network.lab import Lab
from tests.files.labs import refusal, write
from tests.importers.reading import SAMPLES, lab_of, links, said

PLAIN = "100Mbps 1ms 1"


def read(tmp_path, text, *settings):
    return Lab(write(tmp_path, text, "net.txt"), settings)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Gbps capacity,us_delay", "2,30", "2Gbps 0.03ms 1"),
        ("capacity_gbps_total,Delay (us) one-way", "2,30", "2Gbps 0.03ms 1"),
        ("Capacity (Gigabits per second)", "2", "2Gbps 1ms 1"),
        ("capacity_kbit_per_sec", "2", "2kbps 1ms 1"),
        ("capacity,unit,delay", "2,Gbps,3", "2Gbps 3ms 1"),
        ("bw,bw_unit,delay,Delay units", "2,kbps,3,s", "2kbps 3s 1"),
        ("bw,unit", "2,Sales", "2Mbps 1ms 1"),
        ("failure rate,queue length,queueing delay,packet weight", "0.1,1000,4,7", PLAIN),
        ("delay variation,delay_std", "4,5", PLAIN),
        ("line rate,fibre length,OSPF weight", "2,1000,7", "2Mbps 5ms 7"),
        ("label", "10G", "10Gbps 1ms 1"),
        ("label", "10", PLAIN),
    ],
)
def test_what_a_heading_says(tmp_path, header, cells, expected):
    assert links(read(tmp_path, f"from,to,{header}\nA,B,{cells}\n")) == [f"A B {expected}"]


@pytest.mark.parametrize("heading", ["Capacity (x100 Mbps)", "Capacity (packets/s)", "Delay (10us)", "length (ft)"])
def test_a_strange_unit_is_refused_unless_the_lab_gives_one(tmp_path, heading):
    text = f"from,to,{heading}\nA,B,7\n"
    assert "is not a unit" in refusal(read, tmp_path, text)
    assert "'7'" not in said(read(tmp_path, text, "topology.units={capacity: kbps, delay: us, length: m}"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A,B,100,5\nB,C,1,000,5\n", "cut in two"),
        ("A,B,100M,2,5ms\nB,C,100M,3ms\n", "cut in two"),
        ("from,to,bw,delay,note\nA,B,1,000,5\n", "cut in two"),
        ("id,name,lat,lon\n1,A,50.1,8.2\n2,B,51.2,9.3\n", "a table of nodes"),
        ("from,to\nA,B\nNew York\n", "a node in both"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, text, cause):
    assert cause in refusal(read, tmp_path, text)


def test_a_point_that_could_mark_thousands_is_noted(tmp_path):
    assert "point in 1.000 taken as decimal" in said(read(tmp_path, "from;to;bw\nA;B;1.000\n"))
    assert "taken as decimal" not in said(read(tmp_path, "from;to;bw\nA;B;1.000\nB;C;2.5\n"))


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("City1,City2\nParis,Rome\n", "Paris Rome"),
        ("parent,child\nX,Y\n", "X Y"),
        ("Node1,Node2\nNode3,Node4\n", "Node1 Node2, Node3 Node4"),
        ("source_name,source_id,target_id,target_name\nA,1,2,B\n", "1 2"),
        ("3 2\n1 2 5\n2 3 5\n", "1 2, 2 3"),
        ("Network: core\nDate: 2024\nOwner: me\nfrom,to\nA,B\n", "A B"),
        ("from,to\nA,B\n\nExported on Monday\n", "A B"),
        ("from,to\n1.0,2\n2.0,3\n", "1 2, 2 3"),
        ("from,to\n1.0,1.1\n", "1_0 1_1"),
        ("from,to\nŁódź,Tromsø\nGießen,Łódź\n", "Lodz Tromso, Giessen Lodz"),
        ("Version 1 GRAPH [ NODE [ ID 0 ] NODE [ ID 1 ] EDGE [ SOURCE 0 TARGET 1 bw +INF ] ]", "0 1"),
        (
            'graph [ node [ id 0 label "a \\"b c\\"" ]\nnode [ id 1 label "d\\" ] edge [ source 0 target 1 ] ]',
            "a_b_c d",
        ),
        ('{"graph": [], "nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1}]}', "2 0"),
        ('{"graph": {"topology": {}}, "links": [{"source": 0, "target": 1}]}', "0 1"),
        ("topology:\n nodes:\n  a:\n   config: |\n    graph [\n  b:\n links: [endpoints: ['a:1', 'b:1']]", "a b"),
    ],
)
def test_the_right_ends(tmp_path, text, pairs):
    assert links(read(tmp_path, text)) == [f"{pair} {PLAIN}" for pair in pairs.split(", ")]


@pytest.mark.parametrize(
    "text",
    [
        '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b", "properties": {"bw": 5}}]}',
        '{"nodes": [{"key": "a"}, {"key": "b"}], "edges": [{"source": "a", "target": "b", "attributes": {"bw": 5}}]}',
        '{"Nodes": [{"Id": "a"}, {"Id": "b"}], "Links": [{"Source": "a", "Target": "b", "Capacity": 5}]}',
        '{"graph": {"nodes": {"a": {}, "b": {}}, "edges": [["a", "b", {"bw": 5}]]}}',
        json.dumps(nx.cytoscape_data(nx.Graph([("a", "b", {"capacity": 5})]))),
        '<graphml><key id="k" for="node" attr.name="label"/><key id="k" for="edge" attr.name="bw"/><graph>'
        '<node id="0"><data key="k">a</data></node><node id="b"/>'
        '<edge source="0" target="b"><data key="k">5</data></edge></graph></graphml>',
        'graph [ node [ id "a" ] node [ id "b" ] edge [ source "a" target "b" LinkSpeedRaw NaN LinkLabel "5 Mbps" ] ]',
        "NODES\nlabel x y\na 0 0\nb 0 0\n\nEDGES\nlabel src dest weight bw delay\ne 0 1 1 5000 1000\n",
        "NODES 2\nlabel x y\na 0 0\nb 0 0\n\nEDGES 1\nlabel src dest bw delay weight\ne 0 1 5000 1000 1\n",
        "?SNDlib\nNODES\n(\na\nb\n)\nLINKS\n(\nL ( a b ) 5 0 0 0 ( )\n)\n",
        "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id\n"
        "a\tb\tto b\t1\t5 100\nb   a\tto-a  1\t5\t100\n",
    ],
)
def test_values_wherever_a_tool_keeps_them(tmp_path, text):
    assert links(read(tmp_path, text)) == ["a b 5Mbps 1ms 1"]


def test_names_with_spaces_in_pyntm(tmp_path):
    lab = read(tmp_path, (SAMPLES / "pyntm.csv").read_text().replace("A\t", "Los Angeles\t"))
    assert lab.topology.nodes == ("B", "C", "Los_Angeles") and lab.offered.demands == [("Los_Angeles", "B", 5e7)]


def test_yeds_frames_are_groups_and_not_nodes(tmp_path):
    text = 'graph [ node [ id 0 label "G" isGroup 1 ] node [ id 1 gid 0 ] node [ id 2 ] edge [ source 1 target 2 ] ]'
    assert read(tmp_path, text, "topology.groups=file").topology.nodes == ("2", "G.1")


def saved_matrices(tmp_path, names, matrix):
    def table(header, labelled, order):
        rows = [[names[at]] * labelled + [f"{cell:g}" for cell in matrix[at]] for at in order]
        return [header, *rows]

    in_order, shuffled = range(len(names)), Random(0).sample(range(len(names)), len(names))
    for rows in (
        table(["", *names], True, in_order),
        table(["node", *names], True, shuffled),
        table(names, True, in_order),
        table(names, False, in_order),
    ):
        for separator in ",;\t" + " " * bool(rows[0][0]):
            yield "\n".join(map(separator.join, rows))
    np.savetxt(tmp_path / "numpy.txt", matrix)
    yield (tmp_path / "numpy.txt").read_text()


@pytest.mark.parametrize("size", [3, 7, pytest.param(64, marks=pytest.mark.long)])
def test_matrices_as_pandas_r_and_numpy_save_them(tmp_path, size):
    graph = nx.connected_watts_strogatz_graph(size, 2, 0.5, seed=size)
    matrix, names = nx.to_numpy_array(graph) * np.arange(1, size + 1), [f"n{node}" for node in graph]
    topology = nx.relabel_nodes(graph, dict(enumerate(names)))
    wanted = {(names[one], names[other], (other + 1) * 10**6) for one, other in graph.to_directed().edges}
    for text in saved_matrices(tmp_path, names, matrix):
        ends = [sorted(int(end.lstrip("n")) for end in link.ends) for link in read(tmp_path, text).topology.links]
        assert sorted(ends) == sorted(map(sorted, graph.edges)), text
        lab = Lab({"topology": {"import": topology}, "traffic": {"demands": tmp_path / "net.txt"}})
        assert {demand for demand in lab.offered.demands if demand.volume} == wanted, text


def test_a_matrix_with_units_and_minus_one_for_no_link(tmp_path):
    assert links(read(tmp_path, ",A,B,C\nA,x,10G,-1\nB,10G,x,5G\nC,-1,5G,x\n")) == [
        "A B 10Gbps 1ms 1",
        "B C 5Gbps 1ms 1",
    ]


@pytest.mark.parametrize(
    "text",
    ["Busy hour, in Gbit/s\n,Zurich,Boston\nBoston,2,x\n", "from,to,traffic,unit\nBoston,Zurich,2,Gbps\n"],
)
def test_the_unit_of_demands(tmp_path, text):
    assert lab_of(write(tmp_path, text, "demands.csv")).offered.demands == [("Boston", "Zurich", 2e9)]


def test_a_row_of_a_matrix_is_not_counted_twice(tmp_path):
    path = write(tmp_path, ",Zurich,Boston\nBoston,2,0\nBoston,2,0\n", "matrix.csv")
    assert "matrix.csv:3: this node has a row already" in refusal(lab_of, path)


@pytest.mark.parametrize(
    ("heading", "times"), [("time", ("1709290000,5", "1709290002")), ("time (ms)", ("1709290000500", "1709290002000"))]
)
def test_times_since_1970(tmp_path, heading, times):
    text = f"{heading};holding;from;to;bw;delay bound;class\n" + "".join(
        f"{at};1;Boston;Zurich;1M;2ms;a\n" for at in times
    )
    lab = lab_of(write(tmp_path, text, "calls.csv"))
    assert [(call.time, call.bounds[0]) for call in lab.traffic.replayed] == [(0, 2000), (1_500_000, 2000)]
    assert "'class' of calls.csv dropped" in said(lab) and "'holding' of calls.csv has no unit: taken as s" in said(lab)


def test_a_matrix_with_no_names_follows_the_nodes_numbers(tmp_path):
    topology, matrix = write(tmp_path, "2,0\n10,2\n", "net.csv"), write(tmp_path, "0 5 0\n0 0 0\n0 0 0\n", "tm.txt")
    lab = Lab({"topology": {"import": topology}, "traffic": {"demands": matrix}})
    assert [demand for demand in lab.offered.demands if demand.volume] == [("0", "2", 5e6)]
    assert "its rows are taken as '0', '2', '10'" in said(lab)


def test_named_ends_make_a_square_table_a_list(tmp_path):
    text = "0,1,7\n2,0,7\n1,3,0\n"
    assert len(read(tmp_path, text).topology.nodes) == 3
    assert len(read(tmp_path, text, "topology.columns.from=1").topology.nodes) == 4


def test_a_first_link_with_a_named_rate_is_no_header(tmp_path):
    lab = read(tmp_path, "A,B,OC-3\nB,C,10G\nC,D,5\n")
    assert links(lab) == ["A B 155.52Mbps 1ms 1", "B C 10Gbps 1ms 1", "C D 5Mbps 1ms 1"]


@pytest.mark.parametrize("choice", ["none", "id"])
def test_nodes_may_go_by_their_ids(choice):
    lab = Lab(SAMPLES / "zoo.gml", [f"topology.columns.label={choice}", "topology.columns.group=none"])
    assert lab.topology.nodes == ("0", "1", "2", "3")


def test_units_leave_a_speed_in_a_zoo_label_alone():
    assert "155.52Mbps" in links(Lab(SAMPLES / "zoo.gml", ["topology.units.capacity=kbps"]))[1]


@pytest.mark.parametrize("name", ["sndlib.txt", "small.graph", "two-systems.brite", "pyntm.csv", "latencies.intra"])
def test_a_title_above_a_format_of_lines(tmp_path, name):
    titled = write(tmp_path, "My network, May 2024\n\n" + (SAMPLES / name).read_text(), name)
    assert links(Lab(titled)) == links(Lab(SAMPLES / name))

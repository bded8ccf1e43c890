import json
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread

from agentd import api
from agentd.api.files import DEMO
from agentd.drawing.layout import lay_out
from agentd.drawing.picture import Picture
from agentd.drawing.subject import observe
from agentd.network.lab import Lab

pytestmark = pytest.mark.filterwarnings("ignore::agentd.config.errors.AgentdWarning", "error::RuntimeWarning")


def lab_of(*links, **more):
    return {"topology": {"links": [{"endpoints": link.split()} for link in links]}, **more}


NESTED = lab_of("A.a.1 A.a.2", "A.a.2 A.b.1", "A.b.1 A.b.2", "A.b.2 B.1", "B.1 B.2", "B.2 B.3", "B.3 A.a.1", "B.3 X")


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_the_command_writes_a_png(agentd):
    ran = agentd("draw", "lab.yaml", "--out", "map.PNG", "--set", "nodes[B.1].priority=1", "--json")
    assert json.loads(ran.out)["leaders"] == {"A": ["A.1"], "B": ["B.1"]}
    pixels = imread("map.PNG", "png")
    assert pixels.min() < 0.5 and (pixels[[0, -1]] == 1).all() and (pixels[:, [0, -1]] == 1).all()


def test_labels_stay_text_and_the_file_is_the_same_each_time(tmp_path):
    lab = lab_of("1.10 1.1", "1.1 NO", "NO _x", name="$5 <&> $\\frac{ 東京\0")
    first, second = (Path(api.draw(lab, tmp_path / name)["file"]) for name in ("1.svg", "2.svg"))
    assert {"1.10", "1.1", "NO", "_x", "$5 <&> $\\frac{ 東京 : 4 nodes, 3 links, 1 group"} <= set(texts(first))
    assert first.read_bytes() == second.read_bytes()


def test_leaders_are_those_elected(tmp_path):
    drawn = api.draw(NESTED, tmp_path / "map.svg", settings=["nodes[A.a.1].priority=1"])
    assert drawn["leaders"] == {"A": ["A.a.1"], "A.a": ["A.a.1"], "A.b": ["A.b.2"], "B": ["B.3"]}
    assert {"group A, led by A.a.1", "group A.b, led by A.b.2"} <= set(texts(drawn["file"]))
    assert api.draw(lab_of("A.1 X", "X A.2"), tmp_path / "map.svg")["leaders"] == {"A": ["A.1", "A.2"]}
    assert api.draw(NESTED, tmp_path / "map.svg", settings=["topology.flat=true"])["leaders"] == {}


def test_a_view_has_foreign_groups_as_ports_and_crossings(tmp_path):
    drawn = api.draw(NESTED, tmp_path / "map.svg", view="A.a.1")
    view = drawn["view"]
    assert view["nodes"] == ["A.a.1", "A.a.2", "X"]
    assert view["ports"] == {"A.b": ["A.b.1", "A.b.2"], "B": ["B.1", "B.3"]}
    assert view["crossings"] == [["A.b.1", "A.b.2"], ["B.1", "B.3"]]
    assert list(map(" ".join, view["links"])) == ["A.a.1 A.a.2", "A.a.1 B.3", "A.a.2 A.b.1", "A.b.2 B.1", "B.3 X"]
    assert "B.1" in texts(drawn["file"]) and "B.2" not in texts(drawn["file"])


@pytest.mark.parametrize(
    ("source", "viewer"),
    [
        (lab_of("A B", name="a long name " * 9), None),
        (lab_of("A.1 B.1", "C.c.c.1 D", "E" * 60 + " F"), "D"),
        (str(DEMO), None),
        (str(DEMO), "A.Houston"),
        ({"topology": {"generate": {"use": "waxman", "children": [3, 3, 6]}}}, None),
        ({"topology": {"generate": {"use": "grid", "rows": 1, "columns": 9}, "groups": 2}}, None),
        ({"topology": {"generate": "disjoint_paths", "links": [{"endpoints": ["new", "far"]}]}}, "S"),
    ],
    ids=["two nodes", "pieces", "demo", "view", "three levels", "one row", "added nodes"],
)
def test_no_text_is_clipped_or_covers_another(source, viewer):
    figure = Picture(observe(Lab(source), viewer)).figure
    renderer, (axes,) = FigureCanvasAgg(figure).get_renderer(), figure.axes
    boxes = [artist.get_window_extent(renderer) for artist in (*axes.texts, axes.get_legend())]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(one.padded(-1).overlaps(other.padded(-1)) for one, other in combinations(boxes, 2))


def test_topohubs_positions_are_kept():
    places = {node[2:]: at for node, at in lay_out(Lab("topozoo/Abilene", ["topology.groups=2"]), 50).items()}
    assert places["Seattle"][0] < places["Denver"][0] < places["Chicago"][0] < places["New_York"][0]
    assert places["Houston"][1] < places["Denver"][1] < places["Seattle"][1]


def test_without_positions_groups_keep_together():
    lab = Lab({"topology": {"generate": {"use": "waxman", "children": [3, 3, 6]}}})
    places = lay_out(lab, 40)
    assert min(np.hypot(*(one - other)) for one, other in combinations(places.values(), 2)) > 39
    for nodes in lab.topology.groups.values():
        centre = np.mean([places[node] for node in nodes], axis=0)
        assert set(sorted(places, key=lambda node: np.hypot(*(places[node] - centre)))[: len(nodes) // 2]) <= set(nodes)

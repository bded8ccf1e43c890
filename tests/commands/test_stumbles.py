"""Things that a newcomer is likely to try."""

import pytest

from agentd import api
from agentd.network.lab import Lab
from agentd.plugin import Admission, Bandwidth, Duration

LINK = {"links": [{"endpoints": ["A", "B"]}]}
FLOW = {"from": "A", "to": "B", "rate": "1/s", "holding": "1s", "bandwidth": "1Mbps"}


def test_a_plugins_options_take_short_names_and_only_where_they_mean_nodes(tmp_path):
    fixed = {"proportioning": {"use": "fixed", "routes": [{"path": ["0", "1", "2"], "share": 1, "links": ["0", "0"]}]}}
    lab = {
        "topology": {"links": [{"endpoints": list(ends)} for ends in ("01", "12", "23", "30")], "groups": 2},
        "plugins": fixed,
        "nodes": {"0": {"plugins": fixed}},
        "events": [{"at": "1s", "plugins": fixed}],
    }
    path = [Lab(lab).topology.node(name) for name in "012"]
    assert api.trace(lab, "0", "2", "1Mbps")["path"] == path
    api.check(lab, export=tmp_path / "full.yaml")
    (route,) = Lab(tmp_path / "full.yaml").selections[path[0]].written["proportioning"]["routes"]
    assert (route["path"], route["links"]) == (path, ["0", "0"])
    assert api.trace(tmp_path / "full.yaml", path[0], path[2], "1Mbps")["path"] == path


@pytest.mark.parametrize(("traffic", "counted"), [({"calls": 100}, 10), ({"warmup": 50}, 0)])
def test_flows_that_stop_too_soon_get_a_warning(traffic, counted):
    with pytest.warns(api.AgentdWarning, match=f"only about {counted} will be counted"):
        api.simulate({"topology": LINK, "traffic": traffic | {"flows": [FLOW | {"stop": "10s"}]}})


@pytest.mark.parametrize("topology", [LINK, {"generate": "disjoint_paths"}, {"import": "topozoo/Abilene"}])
def test_default_traffic_blocks_a_few_calls(topology):
    assert 0.002 < api.simulate({"topology": topology})["blocking"] < 0.1


def test_a_number_after_calls_is_not_taken_for_a_file():
    with pytest.raises(api.InputError, match=r"--set traffic\.calls=1000"):
        api.simulate({"topology": LINK}, calls="1000")


def test_one_number_for_alpha_is_shown_the_form():
    with pytest.raises(api.InputError, match=r"alpha: .*\{bandwidth: 1, delay: 1\}"):
        api.check({"topology": LINK, "plugins": {"aggregation": {"weights": "cspa", "alpha": 0.5}}})


def test_a_constructor_that_takes_no_arguments_is_told_the_cure(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from agentd.plugin import Admission, hookimpl\n"
        "class Mine(Admission):\n"
        "    def __init__(self): self.seen = 0\n"
        "    def admit(self, offer): return True\n"
        "@hookimpl\n"
        "def agentd_admission(): return {'mine': Mine}\n"
    )
    with pytest.raises(api.InputError, match=r"super\(\)\.__init__"):
        api.simulate({"topology": LINK, "extra_plugins": [str(tmp_path / "mine.py")], "plugins": {"admission": "mine"}})


def test_an_options_default_may_have_a_unit():
    class Options(Admission.Options):
        largest: Bandwidth = "10Mbps"
        pause: Duration | None = "2ms"

    assert Options().model_dump() == {"largest": 10_000_000, "pause": 2000}


@pytest.mark.parametrize(("setting", "home"), [("trigger=never", "plugins"), ("max_crankbacks=0", "signalling")])
def test_a_key_without_its_section_is_shown_the_section(setting, home):
    with pytest.raises(api.InputError, match=f"it belongs under `{home}`"):
        api.check({"topology": LINK}, settings=[setting])


def test_a_plugins_file_is_not_taken_for_a_lab(tmp_path):
    (tmp_path / "mine.py").write_text("import agentd\n")
    with pytest.raises(api.InputError, match="in a lab's `extra_plugins`"):
        api.check(tmp_path / "mine.py")

import sys

import pytest

from agentd import api
from agentd.config.errors import AgentdWarning
from agentd.plugin.registry import PluginError, Registry
from tests.files.labs import LINE, read, refusal, write

PLUGIN = '''\
from typing import Annotated, Literal
from pydantic import Field
from agentd.plugin import Admission, Bandwidth, Duration, hookimpl

class Small(Admission):
    """Refuses large calls."""

    class Options(Admission.Options):
        largest: Bandwidth = Field(1_000_000, ge=1_000, le=10_000_000)
        wait: Duration | None = Field(None, gt=0, lt=2_000_000)
        shares: list[Annotated[float, Field(ge=0, le=1)]] = []
        mood: Literal["strict", "lax"] = "strict"

    def admit(self, offer):
        print("asked")
        return offer.bandwidth <= self.options.largest

@hookimpl
def agentd_admission():
    return {"small": Small}
'''
USING = LINE + "extra_plugins: [./mine.py]\nplugins: {admission: small}\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a package on the path, as pip would."""
    monkeypatch.syspath_prepend(tmp_path)
    modules = []

    def install(name, code, entry_points=None):
        info = tmp_path / f"{name}-1.0.dist-info"
        info.mkdir()
        write(info, f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n", "METADATA")
        write(info, f"[agentd]\nplugins = {name}\n" if entry_points is None else entry_points, "entry_points.txt")
        write(tmp_path, code, f"{name}.py")
        monkeypatch.syspath_prepend(tmp_path)
        modules.append(name)

    yield install
    for name in modules:
        sys.modules.pop(name, None)


def test_an_installed_package_is_listed_and_decides(tmp_path, install):
    install("stranger", PLUGIN)
    listed = next(plugin for plugin in api.plugins()["admission"] if plugin["name"] == "small")
    assert (listed["provider"], listed["description"]) == ("stranger", "Refuses large calls.")
    assert listed["options"]["properties"]["largest"]["default"] == "1Mbps"
    lab = write(tmp_path, LINE + "plugins: {admission: {use: small, largest: 2Mbps}}")
    assert [api.trace(lab, "X", "Z", size)["cause"] for size in ("2Mbps", "3Mbps")] == [None, "admission"]


@pytest.mark.parametrize(
    ("code", "entry_points"),
    [("import absent_module", None), ("raise SystemExit(3)", None), ("def (", None), (PLUGIN, "[agentd]\nnonsense\n")],
)
def test_a_broken_package_matters_only_to_who_asks_for_it(tmp_path, install, code, entry_points):
    install("broken", code, entry_points)
    install("working", PLUGIN)
    assert read(tmp_path, LINE, "plugins.admission=small").selections["X"].choices["admission"].name == "small"
    assert "the package broken failed to load" in refusal(read, tmp_path, LINE, "plugins.admission=theirs")
    with pytest.warns(AgentdWarning, match="the package broken failed to load"):
        api.plugins()


def test_malformed_metadata_of_an_unrelated_package_is_ignored(install):
    install("unrelated", "", "[console_scripts]\nnonsense\n")
    assert Registry().broken == []


def test_a_clash_names_both_providers(tmp_path, install):
    install("first", PLUGIN)
    install("second", PLUGIN)
    read(tmp_path, LINE)
    assert "first and second both offer" in refusal(read, tmp_path, LINE, "plugins.admission=small")


def test_a_file_cannot_replace_a_built_in(tmp_path):
    write(tmp_path, PLUGIN.replace('"small"', '"capacity"'), "mine.py")
    assert "mine.py and qos-agentd both offer the admission plugin 'capacity'" in refusal(read, tmp_path, USING)


def test_extra_plugins_takes_a_module(tmp_path, install):
    install("plain_module", PLUGIN, entry_points="")
    assert "small" not in read(tmp_path, LINE).registry.names("admission")
    assert "small" in read(tmp_path, LINE, "extra_plugins=[plain_module, plain_module]").registry.names("admission")
    assert "install it" in refusal(read, tmp_path, LINE, "extra_plugins=[absent_module]")


def test_a_plugins_name_is_never_imported():
    with pytest.raises(PluginError, match="no path plugin is named"):
        Registry().find("path", "agentd_plugins.path.widest_shortest:WidestShortest")


def test_an_edited_file_is_read_afresh(tmp_path):
    def largest(code):
        write(tmp_path, code, "mine.py")
        return read(tmp_path, USING).selections["X"].choices["admission"].options.largest

    assert [largest(PLUGIN), largest(PLUGIN.replace("(1_000_000", "(2_000_000"))] == [1_000_000, 2_000_000]


@pytest.mark.parametrize(
    ("old", "new", "cure"),
    [
        ("def agentd_admission", "def agentd_admision", "did you mean 'agentd_admission'"),
        ("@hookimpl\n", "", "put @hookimpl above it"),
        ("@hookimpl\n", "def agentd_triger(): ...\n@hookimpl\n", "did you mean 'agentd_trigger'"),
        ("agentd_admission()", "agentd_admission(extra)", "extra"),
        ('{"small": Small}', "[Small]", "must return {name: class}"),
        ('{"small": Small}', "None", "offers no plugin"),
        ('{"small": Small}', '{"small": int}', "subclass of agentd.plugin.Admission"),
        ('{"small": Small}', '{"small": "absent_module:Small"}', "failed to load"),
        ('{"small": Small}', "1 / 0", "mine.py:20"),
        ("def admit", "def admits", "must define admit"),
        ("Options(Admission.Options)", "Options", "subclass of Admission.Options"),
        ("class Small(Admission):", "class Small(Admission)", "line 5"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, old, new, cure):
    write(tmp_path, PLUGIN.replace(old, new), "mine.py")
    message = refusal(read, tmp_path, USING)
    assert "lab.yaml:5: extra_plugins[0]: " in message and cure in message


@pytest.mark.parametrize(
    ("option", "cure"),
    [
        ("largest=20Mbps", "20Mbps is out of range; it must be from 1kbps to 10Mbps"),
        ("largest=1bps", "1bps is out of range; it must be from 1kbps to 10Mbps"),
        ("largest=5", "like 5Mbps"),
        ("wait=3s", "3s is out of range; it must be more than 0s and less than 2s"),
        ("shares=[0.5, 2]", "2 is out of range; it must be from 0 to 1"),
        ("mood=kind", "'strict' or 'lax'"),
        ("larges=1Mbps", "did you mean 'largest'"),
    ],
)
def test_options_are_checked_when_the_file_is_read(tmp_path, option, cure):
    write(tmp_path, PLUGIN, "mine.py")
    assert cure in refusal(read, tmp_path, USING, f"plugins.admission.{option}")


def test_a_nested_option_is_refused_with_both_bounds(tmp_path):
    assert "from 0 to 1000000" in refusal(read, tmp_path, LINE, "plugins.aggregation.alpha.delay=-1")


def test_options_with_no_schema_do_not_hide_other_plugins(install):
    install(
        "odd", "from typing import Callable\n" + PLUGIN.replace('Literal["strict", "lax"] = "strict"', "Callable = int")
    )
    with pytest.warns(AgentdWarning, match="cannot be described"):
        assert "capacity" in [plugin["name"] for plugin in api.plugins()["admission"]]

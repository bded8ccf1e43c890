"""Every path in a file counts from that file's folder, or from the home folder."""

import pytest

from agentd import api
from agentd.config.agent_file import read_agent_file
from agentd.network.lab import Lab
from tests.sweeps.labs import MOODY


@pytest.mark.parametrize("prefix", ["~/", "../home/"])
def test_paths_in_lab_files_and_agent_files(prefix, tmp_path, monkeypatch):
    home, work = tmp_path / "home", tmp_path / "work"
    monkeypatch.setenv("HOME", str(home))
    made = api.certs(None, home, nodes=["A"])["nodes"]["A"]
    (home / "links.csv").write_text("from,to\nA,B\n")
    (home / "mine.py").write_text(MOODY)
    work.mkdir()
    (work / "lab.yaml").write_text(f"topology: {{import: {prefix}links.csv}}\nextra_plugins: [{prefix}mine.py]")
    assert [path.resolve() for path in Lab(work / "lab.yaml").files[1:]] == [home / "links.csv", home / "mine.py"]
    tls = ", ".join(f"{key}: {path.replace(f'{home}/', prefix)}" for key, path in made.items())
    (work / "agent.yaml").write_text(f"node: A\nlisten: 127.0.0.1:7001\ntls: {{{tls}}}")
    assert [str(path.resolve()) for path in read_agent_file(work / "agent.yaml").credentials.paths] == [*made.values()]


@pytest.mark.parametrize("key", ["events", "extra_plugins", "packages"])
def test_an_index_into_a_list_that_the_file_lacks_says_so(key):
    with pytest.raises(api.InputError, match=f"the list {key} has no item '0'; it is empty, so set all of it"):
        Lab({"topology": {"generate": "grid"}}, [f"{key}[0]=x"])

"""The manual's YAML, and its `--set`s, through the readers that a user's files meet."""

import re
import shlex
import subprocess
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

from agentd import api
from tests.manual.pages import PAGES
from tests.support import require_program

pytestmark = pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")

AROUND_A_FRAGMENT = "topology: {links: [{endpoints: [A.1, A.2]}, {endpoints: [A.2, B.1]}]}\n"
AROUND_ON_PAGE = {
    "docs/proportioning.md": "topology: {links: [{endpoints: [A, B]}, {endpoints: [B, D]}, {endpoints: [A, C]},"
    " {endpoints: [C, D], id: backup}]}\n"
}
A_PLUGIN = """
from agentd.plugin import Admission, hookimpl

class Always(Admission):
    def admit(self, offer):
        return True

@hookimpl
def agentd_admission():
    return {"always": Always}
"""
YAML = [(page, block) for page in PAGES.values() for block in page.blocks if block.language == "yaml"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("page", "block"), YAML, ids=[block.where for _, block in YAML])
def test_yaml_is_accepted(page, block):
    for other in page.blocks:
        if other.file:
            Path(other.file).write_text(other.text, encoding="utf-8")
    file, data = Path("block.yaml"), yaml.safe_load(block.text)
    if isinstance(data, list):
        require_program("promtool", "Prometheus")
        for job in data:
            job.pop("kubernetes_sd_configs", None)  # Debian builds Prometheus without it
        file.write_text(yaml.safe_dump({"scrape_configs": data}))
        subprocess.run(["promtool", "check", "config", "--syntax-only", file], check=True)
    elif "node" in data:
        api.certs(None, "certs", nodes=[data["node"]])
        file.write_text(block.text, encoding="utf-8")
        assert api.plugins(file)  # it reads an agent's whole file, and starts nothing
    else:
        for name in data.get("extra_plugins", ()):
            Path(name).write_text(A_PLUGIN)
        around = "" if "topology" in data else AROUND_ON_PAGE.get(page.name, AROUND_A_FRAGMENT)
        file.write_text(around + block.text, encoding="utf-8")
        assert api.check(file)["nodes"] > 1


def test_each_setting_in_the_prose_suits_the_demo():
    api.init()
    commands = [shlex.split(text) for page in PAGES.values() for _, text in page.code if "--set " in text]
    settings = [
        [value for flag, value in pairwise(words) if flag == "--set" and value[0].islower()] for words in commands
    ]
    examples = [shlex.split(text) for _, text in PAGES["docs/commands.md"].code if re.match(r"'?[a-z]+[.\[].*=", text)]
    assert len(examples) > 5
    for together in filter(None, settings + examples):
        assert api.check("lab.yaml", settings=together)["nodes"] == 19


def test_the_mistake_on_the_lab_files_page_is_reported_in_those_words():
    lab, complaint = PAGES["docs/lab-file.md"].blocks[:2]
    Path("lab.yaml").write_text(lab.text.replace("delay: 5ms", "delay: 5"))
    with pytest.raises(api.InputError) as raised:
        api.check("lab.yaml")
    assert str(raised.value) == complaint.text.strip()

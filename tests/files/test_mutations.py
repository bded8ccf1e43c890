"""Whatever is done to a file or a flag, only InputError comes of it."""

import re
from random import Random

import pytest

from agentd import api
from agentd.config.agent_file import read_agent_file
from agentd.config.errors import InputError
from agentd.network.lab import Lab
from tests.files.labs import AGENT, FULL, write

pytestmark = pytest.mark.filterwarnings("ignore::agentd.config.errors.AgentdWarning")

GENERATED = """\
topology:
  generate: {use: waxman, children: [2, 3], links: [1, 2], reach: 0.2, border: 0.5, span: 5ms}
  groups: [2, 2]
  flat: false
  dimension: 10Mbps
traffic: {load: 0.5, duration: 5s, flows: [{holding: 1s, bandwidth: 1Mbps, max_cost: [1, 9]}]}
"""
WORDS = """
[ ] { } , : - ? ~ * & ! | > ' " # % @ \\ << null 0 -1 1 0.5 1e999 nan inf 1us 365d 1bps 10Pbps any
[] {} [[]] [~] {a:} [A.1] [1,2] {use:} *x &x A A.1 B. é true 0s 10000000/s
"""
ODD = [
    *WORDS.split(),
    "",
    " ",
    "\t",
    "\n",
    "\0",
    "\u2028",
    "9" * 5000,
    "[A.1, A.1]",
    "{use: never}",
    "? [a]",
    "!!set x",
]


def mutated(text, random):
    """Mostly a value is changed, since most other changes never get past the parser."""
    for _ in range(random.choice((1, 1, 2))):
        pattern = random.choice([r"(?<=: )[\w./:]+"] * 3 + [r"[\w./]+", r"\[[^][]*\]|\{[^{}]*\}", r".*\n", r"."])
        spots = list(re.finditer(pattern, text)) or list(re.finditer("", text))
        start, end = random.choice(spots).span()
        text = text[:start] + random.choice([*ODD, *[random.choice(spots)[0]] * 20]) + text[end:]
    return text


def outcomes(attempt, samples):
    accepted = []
    for sample in samples:
        try:
            attempt(sample)
        except InputError as error:
            assert re.match(r"--set |\S+\.yaml:\d+: ", str(error)), sample
        except Exception as error:
            raise AssertionError(sample) from error
        else:
            accepted.append(sample)
    assert 0 < len(accepted) < len(samples)


@pytest.mark.parametrize("text", [FULL, GENERATED], ids=["written", "generated"])
def test_of_a_lab_file(tmp_path, text):
    def attempt(sample):
        api.check(write(tmp_path, sample), export=tmp_path / "export.yaml")
        try:
            Lab(tmp_path / "export.yaml")
        except InputError as error:
            raise AssertionError("the export is refused") from error

    random = Random(1)
    outcomes(attempt, [mutated(text, random) for _ in range(400)])


def test_of_an_agents_file(tmp_path):
    random = Random(2)
    outcomes(lambda sample: read_agent_file(write(tmp_path, sample)), [mutated(AGENT, random) for _ in range(400)])


def test_of_a_setting(tmp_path):
    path, random = write(tmp_path, FULL), Random(3)
    keys = re.findall(r"(\w+):", FULL)
    stems = ["", "topology.", "topology.links[1].", "traffic.", "traffic.flows[2].", "events[0].", "plugins.trigger."]
    settings = [f"{random.choice(stems)}{random.choice(keys + ODD)}={random.choice(ODD)}" for _ in range(400)]
    outcomes(lambda setting: api.check(path, settings=[setting]), settings)

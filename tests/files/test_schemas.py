"""The JSON Schemas, applied as an editor would: to YAML in which `1.10` is a number."""

import pytest
import yaml
from jsonschema import Draft202012Validator

from agentd import api
from agentd.api.files import DEMO
from tests.files.labs import AGENT, FULL
from tests.files.test_mutations import GENERATED


def errors(which, text):
    schema = api.schema(which)
    Draft202012Validator.check_schema(schema)
    return [error.message for error in Draft202012Validator(schema).iter_errors(yaml.safe_load(text))]


@pytest.mark.parametrize(
    "text",
    [
        FULL,
        GENERATED,
        DEMO.read_text(),
        "topology: {generate: grid, groups: 2}",
        "topology: {generate: {use: waxman, children: 9}}",
        "topology: {links: [{endpoints: [1.10, NO], id: 2, jitter: 0}]}",
    ],
    ids=lambda text: text[:24],
)
def test_lab_files_pass(text):
    assert errors("lab", text) == []


def test_an_agents_file_passes():
    assert errors("agent", AGENT) == []


@pytest.mark.parametrize(
    ("which", "text"),
    [
        ("lab", FULL.replace("warmup", "warm_up")),
        ("lab", FULL.replace("delay: 5ms", "delay: 5")),
        ("lab", FULL.replace("  path:", "  paht:")),
        ("lab", GENERATED.replace("reach", "rows")),
        ("lab", "name: x"),
        ("agent", AGENT.replace("neighbor", "neighbour")),
    ],
    ids=lambda text: text[:8],
)
def test_mistakes_do_not(which, text):
    assert errors(which, text)


def test_every_plugins_defaults_pass_its_own_schema():
    for plugins in api.plugins().values():
        for options in (plugin["options"] for plugin in plugins):
            defaults = {key: value["default"] for key, value in options["properties"].items() if "default" in value}
            Draft202012Validator(options).validate(defaults)

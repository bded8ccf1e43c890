"""Everything that a release made public is still there, and the record would notice if it were not."""

import json
import sys
from importlib import import_module
from types import ModuleType
from typing import Annotated, Literal

import pytest
from pydantic import Field, create_model
from typer import Argument, Option, Typer

from tests.releases.surface import commands, schemas, services
from tests.releases.surface.documents import fields_of
from tests.releases.surface.facts import PARTS, RELEASES, as_stored, breaks
from tests.releases.surface.live import add_metrics
from tests.releases.surface.signatures import Reader


@pytest.mark.parametrize("part", [pytest.param(part, marks=[pytest.mark.long] * (part == "studies")) for part in PARTS])
def test_what_was_released_is_kept(part):
    records = sorted(RELEASES.glob(f"*/surface/{part}.json"))
    assert records
    present = as_stored(import_module(f"tests.releases.surface.{part}").facts())
    for record in records:
        assert breaks(json.loads(record.read_text()), present) == [], record


def broken(old, new):
    assert breaks(as_stored(old), as_stored(old)) == []
    return bool(breaks(as_stored(old), as_stored(new)))


SOURCE = """
from abc import ABC, abstractmethod
from typing import NamedTuple
from agentd.plugin.kinds import Plugin

class Reading(NamedTuple):
    now: int
    free: int = 0

class Kind(Plugin, ABC):
    @abstractmethod
    def due(self, reading: Reading) -> int: ...
    def value(self) -> int: ...

def place(source: str, to: str, *, seed: int = 0) -> list[Kind]: ...
"""


@pytest.mark.parametrize(
    ("old", "new", "breaks_users"),
    [
        ("source: str, to: str", "to: str, source: str", True),
        ("source: str, to: str", "origin: str, to: str", True),
        ("source: str, to: str", "source: str, /, to: str", True),
        ("to: str, *", "*, to: str", True),
        ("seed: int = 0", "seed: int = 1", True),
        ("seed: int = 0", "seed: int", True),
        ("seed: int = 0", "seed: str = 0", True),
        ("seed: int = 0", "seed: int = 0, jobs: int", True),
        ("list[Kind]", "list[Kind] | None", True),
        ("    now: int\n", "    now: int\n    then: int = 0\n", True),
        ("    free: int = 0\n", "", True),
        ("    def value", "    @abstractmethod\n    def value", True),
        ("    def value(self) -> int: ...", "", True),
        ("reading: Reading", "reading: Reading, late: bool = False", True),
        ("reading: Reading", "reading: Reading | None", True),
        ("seed: int = 0", "seed: int | str = 0, jobs: int = 1", False),
        ("to: str, *", "to: str = 'B', via: str = '', *", False),
        ("    free: int = 0\n", "    free: int = 0\n    then: int = 0\n", False),
        ("    @abstractmethod\n", "    def hear(self) -> None: ...\n", False),
    ],
)
def test_changes_to_signatures(old, new, breaks_users, monkeypatch):
    def surface(source):
        module, reader = ModuleType("sample"), Reader("sample")
        monkeypatch.setitem(sys.modules, "sample", module)
        exec(source, vars(module))
        reader.read("place", module.place)
        return reader.facts

    assert old in SOURCE
    assert broken(surface(SOURCE), surface(SOURCE.replace(old, new))) == breaks_users


def test_changes_to_commands():
    Lab = Annotated[str, Argument(metavar="LAB")]

    def surface(function, name="check"):
        app = Typer()
        app.callback()(lambda: None)
        app.command(name)(function)
        return commands.facts(app)

    def first(lab: Lab, seed: int = 0): ...
    def grown(lab: Lab = "", seed: Annotated[int, Option("--seed", "-s")] = 0, quick: bool = False): ...
    def renamed(lab: Lab, seeds: int = 0): ...
    def reseeded(lab: Lab, seed: int = 1): ...
    def stricter(lab: Lab, out: Annotated[str, Option()], seed: int = 0): ...
    def longer(lab: Lab, node: Annotated[str, Argument(metavar="NODE")], seed: int = 0): ...

    assert not broken(surface(first), surface(grown))
    assert broken(surface(first), surface(first, "verify"))
    assert all(broken(surface(first), surface(other)) for other in (renamed, reseeded, stricter, longer))


@pytest.mark.parametrize(
    ("fields", "breaks_users"),
    [
        ({"change": None}, True),
        ({"change": (float, Field(0.6, gt=0, le=1))}, True),
        ({"change": (float, Field(0.5, gt=0.1, le=1))}, True),
        ({"change": (float, Field(0.5, gt=0, lt=1))}, True),
        ({"count": (int, Field(1, le=9))}, True),
        ({"by": (Literal["delay"], "delay")}, True),
        ({"more": (int, ...)}, True),
        ({"more": (int, 0), "change": (float | str, Field(0.5)), "count": (float, 1)}, False),
        ({"change": (float, Field(0.5, ge=0, le=2)), "by": (Literal["delay", "cost", "hops"], "delay")}, False),
    ],
)
def test_changes_to_file_keys(fields, breaks_users):
    first = {"change": (float, Field(0.5, gt=0, le=1)), "by": (Literal["delay", "cost"], "delay"), "count": (int, 1)}

    def surface(given):
        section = create_model("Section", **{key: field for key, field in given.items() if field})
        return schemas.keys_of("lab", create_model("File", flows=(list[section] | None, None)).model_json_schema())

    assert broken(surface(first), surface(first | fields)) == breaks_users


@pytest.mark.parametrize(
    ("change", "breaks_users"),
    [
        (lambda file, message: message.field.pop(), True),
        (lambda file, message: setattr(message.field[0], "number", 99), True),
        (lambda file, message: setattr(message.field[0], "name", "other"), True),
        (lambda file, message: setattr(message.field[0], "type", message.field[0].TYPE_FIXED32), True),
        (lambda file, message: file.service[0].method.pop(), True),
        (lambda file, message: setattr(file.service[0].method[0], "client_streaming", True), True),
        (lambda file, message: message.field.add(name="more", number=99, type=message.field[0].TYPE_BOOL), False),
        (lambda file, message: file.service[0].method.add(name="More"), False),
    ],
)
def test_changes_to_services(change, breaks_users):
    files = services.descriptors()
    change(files[0], next(message for message in files[0].message_type if message.field))
    assert broken(services.facts(), services.facts(files)) == breaks_users


@pytest.mark.parametrize(
    ("document", "breaks_users"),
    [
        ({"links": [{"to": "B"}], "delay": 0.5}, True),
        ({"links": [{"to": "B", "blocked": "0"}], "delay": 0.5}, True),
        ({"links": [{"to": "B", "blocked": 0}]}, True),
        ({"links": [{"to": "C", "blocked": 0.5, "up": True}], "delay": None, "more": 1}, False),
    ],
)
def test_changes_to_json(document, breaks_users):
    first = {"links": [{"to": "B", "blocked": 0}], "delay": 0.5}
    assert broken(fields_of("simulate", first), fields_of("simulate", document)) == breaks_users


@pytest.mark.parametrize(
    ("old", "new", "breaks_users"),
    [
        ("agentd_calls", "agentd_requests", True),
        ("counter", "gauge", True),
        ("outcome", "result", True),
        ("blocked", "refused", True),
        ("} 1", ',more="x"} 2', False),
    ],
)
def test_changes_to_metrics(old, new, breaks_users):
    text = '# TYPE agentd_calls_total counter\nagentd_calls_total{outcome="blocked"} 1\n'
    add_metrics(before := {}, text)
    add_metrics(after := {}, text.replace(old, new))
    assert broken(before, after) == breaks_users

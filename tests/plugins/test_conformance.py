import random
from collections.abc import Callable

import pytest
from pydantic import Field

from agentd.maths.search import by_metric, shortest_path
from agentd.model.qos import ZERO
from agentd.plugin import (
    HOPS,
    Admission,
    Aggregation,
    Crankback,
    Interior,
    Path,
    Proportioning,
    Qos,
    Share,
    Trigger,
    within_bounds,
)
from agentd.plugin.conformance import EXERCISES, ConformanceError, check
from agentd.plugin.kinds import KINDS, Plugin
from tests.plugins.views import REGISTRY


def test_there_is_an_exercise_for_every_kind():
    assert set(EXERCISES) == set(KINDS)


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in KINDS for name in REGISTRY.names(kind)])
def test_every_built_in_conforms(kind, name):
    check(REGISTRY.find(kind, name))


@pytest.mark.parametrize(
    ("kind", "name", "options"),
    [
        ("path", "widest_shortest", {"compute": "periodic"}),
        ("path", "widest_shortest", {"compute": "on_update"}),
        ("path", "randomized", {"compute": "periodic", "if_none_fits": "widest"}),
        ("path", "shortest_delay", {"prune": False}),
        ("path", "exact", {"max_labels": 2}),
        ("trigger", "equal_class", {"size": "10Mbps", "quantized": False}),
        ("trigger", "exponential_class", {"size": "1bps", "factor": 1.01}),
        ("aggregation", "merged_star", {"weights": "modified_mppbca"}),
    ],
)
def test_they_conform_with_options(kind, name, options):
    check(REGISTRY.find(kind, name), **options)


def plugin(kind, **members):
    return type("Faulty", (kind,), {"__doc__": "Has one fault.", **members})


def with_option(annotation, field):
    namespace = {"__annotations__": {"knob": annotation}, "knob": field, "__module__": __name__}
    return plugin(Admission, admit=yes, Options=type("Options", (Admission.Options,), namespace))


def yes(self, offer):
    return True


def refuse(*_, **__):
    raise RuntimeError("not today")


def search(self, view, query):
    self.computations += 1
    return shortest_path(view, query.source, query.targets, by_metric(HOPS), 0, query.avoid)


def sound(self, view, query):
    return within_bounds(view, query, search(self, view, query))


def ids(edges):
    return edges and [edge.id for edge in edges]


def cached_for_ever(self, view, query):
    known = vars(self).setdefault("known", {})
    if query.bounds or query.avoid:
        return sound(self, view, query)
    return known.setdefault(query.destination, sound(self, view, query))


def restamps(self, view, query):
    view.version += 1
    return sound(self, view, query)


def uncounted(self, view, query):
    route = sound(self, view, query)
    self.computations = 0
    return route


def first_choice(self, view, query):
    return ids(shortest_path(view, query.source, query.targets, by_metric(HOPS)))


def summary(bandwidth=1, **fields):
    return lambda self, group, ports: Interior(Qos(bandwidth, 1, ZERO), **fields)


FAULTS = {
    "derives from one of": plugin(Plugin),
    "must define admit": plugin(Admission),
    "must derive from Trigger.Options": plugin(Trigger, due=refuse, Options=Plugin.Options),
    "needs a docstring, which": plugin(Admission, admit=yes, __doc__=None),
    "`knob` needs a default": with_option(int, Field(ge=0, description="A knob.")),
    "`knob` needs a docstring": with_option(int, Field(1, ge=0)),
    "`knob` needs a range": with_option(float | None, Field(1, description="A knob.")),
    "no JSON Schema": with_option(Callable, Field(print, description="A knob.")),
    "cannot be built with no options": plugin(Admission, admit=yes, __init__=refuse),
    "raised RuntimeError: not today .*test_conformance.py": plugin(Admission, admit=refuse),
    "True or False": plugin(Admission, admit=lambda self, offer: None),
    "refuses a small call": plugin(Admission, admit=lambda self, offer: False),
    "answered differently": plugin(Admission, admit=lambda self, offer: not offer.extra_hops or random.random() < 0.5),
    "`due` returns must be an integer": plugin(Trigger, due=lambda self, reading: reading.now + 0.5),
    "`value` returns must be": plugin(Trigger, due=refuse, value=lambda self, reading: reading.capacity + 1),
    "nothing for an idle link": plugin(Trigger, due=refuse, value=lambda self, reading: 0),
    "would stay unused": plugin(Trigger, due=lambda self, reading: None),
    "ZeroDivisionError": plugin(Trigger, due=lambda self, reading: reading.now + reading.free // reading.capacity),
    "not in `query.targets`": plugin(Path, route=lambda self, view, query: []),
    "in `query.avoid`": plugin(Path, route=lambda self, view, query: sound(self, view, query._replace(avoid=()))),
    "breaks `query.bounds`": plugin(Path, route=lambda self, view, query: ids(search(self, view, query))),
    "not the id of an edge": plugin(Path, route=cached_for_ever),
    "found no route": plugin(Path, route=lambda self, view, query: None),
    "changed the view": plugin(Path, route=restamps),
    "sets `wants_feedback = True`": plugin(Path, route=sound, hear=refuse),
    r"(?s)not today.*hear\(": plugin(Path, route=sound, hear=refuse, wants_feedback=True),
    "self.computations": plugin(Path, route=uncounted),
    "sequence of edge ids": plugin(Proportioning, choose=lambda self, view, query: 7),
    r"(?s)not today.*outcome\(": plugin(Proportioning, choose=first_choice, outcome=refuse),
    r"(?s)not today.*ended\(": plugin(Proportioning, choose=first_choice, ended=refuse),
    "add up to 0.5": plugin(Proportioning, choose=first_choice, shares=lambda self: {"n1": [Share([], 0.5)]}),
    "a number or None": plugin(Crankback, limit=lambda self, quota, steps, active: "half"),
    "calls that would fit": plugin(Crankback, limit=lambda self, quota, steps, active: quota / 2),
    "an Interior or Variants": plugin(Aggregation, summarise=lambda self, group, ports: None),
    "offers no bandwidth": plugin(Aggregation, summarise=summary(bandwidth=0)),
    "must name its `decoder`": plugin(Aggregation, summarise=summary(data=b"x")),
    "no aggregation plugin is named": plugin(Aggregation, summarise=summary(decoder="nobody")),
    "crossings between ports": plugin(
        Aggregation, summarise=summary(decoder="mine"), decode=staticmethod(lambda data, ports: {("x", "y"): []})
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_each_fault_is_named(message):
    with pytest.raises(ConformanceError, match=message):
        check(FAULTS[message])


def test_the_sound_parts_of_those_plugins_pass():
    check(plugin(Path, route=sound))
    check(plugin(Proportioning, choose=first_choice))
    check(plugin(Aggregation, summarise=summary()))
    check(with_option(int, Field(1, ge=0, description="A knob.")))


def test_bad_options_are_named():
    with pytest.raises(ConformanceError, match="did you mean 'change'"):
        check(REGISTRY.find("trigger", "threshold"), chnage=1)

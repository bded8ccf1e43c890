"""`packed` checks nothing, so a field that is added to a tuple could be missed where that is made."""

import sys

from agentd import api
from agentd.model import tuples


def test_every_packed_tuple_has_all_its_fields(monkeypatch):
    made = set()

    def checked(kind, fields):
        made.add(kind.__name__)
        return kind._make(fields)

    lab = {"topology": {"generate": {"use": "grid"}}, "traffic": {"calls": 1000, "load": 0.7}}
    plain = api.simulate(lab)
    for module in list(sys.modules.values()):
        if getattr(module, "__name__", "").startswith("agentd") and vars(module).get("packed") is tuple.__new__:
            monkeypatch.setattr(module, "packed", checked)
    assert tuples.packed is checked
    assert api.simulate(lab) == plain
    assert made >= {"Setup", "Connect", "Release", "Dtl", "Step", "Edge", "Query", "Offer", "Reading", "CallEvent"}

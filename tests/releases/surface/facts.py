"""A surface is a flat mapping of facts. A fact's last word says how its value may move in a later release."""

import json
from pathlib import Path

RELEASES = Path(__file__).resolve().parent.parent
PARTS = ("signatures", "commands", "schemas", "services", "offline", "studies", "live")


def _no_higher(old, new):
    return new is None or (old is not None and new <= old)


def _no_lower(old, new):
    return new is None or (old is not None and new >= old)


KEPT = {
    "accepts": lambda old, new: set(old) <= set(new) or "Any" in new,
    "has": lambda old, new: set(old) <= set(new),
    "requires": lambda old, new: set(old) >= set(new),
    "begins": lambda old, new: new[: len(old)] == old,
    "least": _no_higher,
    "most": _no_lower,
    "holds": lambda old, new: old == new or None in (old, new),  # a null in JSON says nothing of its type
}
"""Any other fact must stay as it is."""


def breaks(recorded, present):
    """What a program written against `recorded` would miss. Of all that went with one name, only the name is given."""
    found, gone = [], None
    for fact, old in sorted(recorded.items()):
        if fact not in present:
            if gone is None or not fact.startswith((f"{gone} ", f"{gone}.")):
                found.append(f"{fact}: removed")
                gone = fact
        elif not KEPT.get(fact.rpartition(" ")[2], lambda old, new: old == new)(old, present[fact]):
            found.append(f"{fact}: was {old!r}, is {present[fact]!r}")
    return found


def as_stored(facts):
    return json.loads(json.dumps(dict(facts)))


def write(path, facts):
    """One fact a line, so that two releases compare with diff."""
    lines = (f"{json.dumps(fact)}: {json.dumps(value)}" for fact, value in sorted(facts.items()))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")

"""A node's name is its address: `A.1.2` is in group `A.1`, inside `A`, inside the root."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

Name = str

ROOT: Name = ""
MAX_NAME_LENGTH = 255
MAX_NAME_PARTS = 16
NAME_PATTERN = r"[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)*"
LINK_ID_PATTERN = r"[A-Za-z0-9_./:-]{1,64}"
DEFAULT_LINK_ID = "0"

_name = re.compile(NAME_PATTERN).fullmatch
_link_id = re.compile(LINK_ID_PATTERN).fullmatch


def check_name(text: str) -> Name:
    if len(text) > MAX_NAME_LENGTH or text.count(".") >= MAX_NAME_PARTS:
        raise ValueError(
            f"{quoted(text)} is too long for a name; use at most {MAX_NAME_LENGTH} characters in {MAX_NAME_PARTS} parts"
        )
    if not _name(text):
        raise ValueError(
            f"{quoted(text)} is not a name; use letters, digits, _ and -, with dots between groups, like A.1"
        )
    return text


def first_clash(nodes: Iterable[Name]) -> tuple[Name, str] | None:
    """The first node whose name cannot stand beside those before it, and what to do about it."""
    seen: dict[str, tuple[Name, Name]] = {}
    for node in nodes:
        for name in (node, *ancestors(node)[:-1]):
            twin, owner = seen.setdefault(name.lower(), (name, node))
            if twin != name:
                return node, f"{name} and {twin} differ only in case; spell them alike, or rename one"
            if (name == node) != (name == owner):
                member = max(node, owner, key=len)
                return node, f"{name} is both a node and the group of {member}; rename the node, say to {name}.0"
    return None


def check_link_id(text: str) -> str:
    if not _link_id(text):
        raise ValueError(f"{quoted(text)} is not a link id; use up to 64 letters, digits and _ - . / :")
    return text


def parent(name: Name) -> Name:
    return name.rpartition(".")[0]


def ancestors(name: Name) -> tuple[Name, ...]:
    """The groups around a name, innermost first, ending with the root."""
    groups = []
    while name:
        name = parent(name)
        groups.append(name)
    return tuple(groups)


def beneath(name: Name, group: Name) -> bool:
    return not group or name.startswith(group + ".")


def child_towards(group: Name, name: Name) -> Name:
    """The child of `group` that is, or holds, `name`."""
    end = name.find(".", len(group) + 1)
    return name if end < 0 else name[:end]


def quoted(text: object) -> str:
    """Someone else's text, short and harmless enough to print in a message."""
    shown = repr(text)
    return shown if len(shown) <= 60 else shown[:56] + "...'"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest right one, or a few to choose from."""
    known = sorted(choices)
    folded = {choice.lower(): choice for choice in known}
    lower = unicodedata.normalize("NFKC", word[:MAX_NAME_LENGTH]).lower()
    near = get_close_matches(lower, folded, n=1) or [key for key in folded if len(lower) > 2 and lower in key]
    if near:
        return f"did you mean {folded[near[0]]!r}?"
    if not known:
        return "there are none to choose from."
    return f"choose from {', '.join(known[:12])}{', ...' if len(known) > 12 else '.'}"

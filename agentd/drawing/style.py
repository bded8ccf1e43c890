"""What maps and charts have in common: they look the same whatever the user's matplotlib settings are."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl

INK, FAINT = "#30343a", "#b4b8be"
_ALWAYS = {
    "text.parse_math": False,  # a label is the user's text, dollars and all
    "svg.fonttype": "none",
    "svg.hashsalt": "agentd",
}


@contextmanager
def own_style(further: Mapping[str, Any] | None = None) -> Iterator[None]:
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()  # the user's own style may ask for TeX, or crop the page
        settings: Any = {**_ALWAYS, **(further or {})}
        mpl.rcParams.update(settings)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def printable(text: str) -> str:
    """XML has no place for control characters."""
    return "".join(char if char.isprintable() else " " for char in text)

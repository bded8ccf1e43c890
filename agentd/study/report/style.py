"""The look that all figures share, and how they are written."""

import io
import textwrap
from contextlib import AbstractContextManager

import matplotlib as mpl
from matplotlib.figure import Figure

from agentd.drawing.style import own_style, printable

# Okabe and Ito's colours, which the colour-blind can tell apart. Markers and dashes do that in grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#30343a", "#8c564b")
MARKERS = "osD^vPX"
DASHES = ("-", "--", "-.", ":")
WIDTH, HEIGHT = 6.0, 3.6
"""In inches."""
FORMATS = ("svg", "pdf")

_LONGEST_LABEL = 200
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e6e9",
    "lines.markersize": 4.5,
    "lines.linewidth": 1.4,
    "errorbar.capsize": 2.5,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,  # publishers refuse Type 3
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def house_style() -> AbstractContextManager[None]:
    """Make figures inside this."""
    return own_style(_STYLE)


def wrapped(text: str, width: int = 60) -> str:
    """Fit for a figure, which has no place for endless lines."""
    text = printable(text)
    return textwrap.fill(text if len(text) <= _LONGEST_LABEL else text[:_LONGEST_LABEL] + "…", width)


def render(figure: Figure, file_format: str) -> bytes:
    """The same figure gives the same bytes."""
    with house_style(), io.BytesIO() as file:
        mpl.rcParams["figure.constrained_layout.use"] = False  # or a figure that was laid out by hand would get it
        figure.savefig(file, format=file_format, bbox_inches="tight", metadata=_UNDATED.get(file_format))
        return file.getvalue()

"""One HTML page that needs no other file, and the files of its figures."""

import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from agentd.config.writing import lab_yaml
from agentd.network.lab import Lab
from agentd.study.report.style import FORMATS, render

PAGE = "report.html"
_LONGEST_LISTING = 20_000


class Plate(NamedTuple):
    name: str
    """Of its files."""
    figure: Figure
    caption: str


class Table(NamedTuple):
    headers: Sequence[str]
    """One that starts with `>` is of a column of numbers."""
    rows: Sequence[Sequence[object]]


class Section(NamedTuple):
    title: str
    text: str = ""
    plates: Sequence[Plate] = ()
    table: Table | None = None
    listing: str = ""


def figure_files(*names: str) -> list[str]:
    return [f"figures/{name}.{file_format}" for name in names for file_format in FORMATS]


def publish(title: str, facts: dict[str, str], sections: Sequence[Section]) -> dict[str, bytes]:
    """The contents of the page and of each figure's files, by name."""
    files: dict[str, bytes] = {}
    drawings = {}
    for plate in (plate for section in sections for plate in section.plates):
        files |= {name: render(plate.figure, name.rpartition(".")[2]) for name in figure_files(plate.name)}
        drawings[plate.name] = _inline(files[f"figures/{plate.name}.svg"].decode(), plate.name)
    templates = Environment(loader=PackageLoader(__name__, "."), autoescape=True, undefined=StrictUndefined)
    page = templates.get_template("page.html").render(
        title=title, facts={**facts, "agentd": version("qos-agentd")}, sections=sections, drawings=drawings
    )
    return {PAGE: page.encode(errors="backslashreplace"), **files}


def lab_section(lab: Lab, text: str) -> Section:
    listing = lab_yaml(lab.document.data)
    return Section("The lab", text, listing=listing[:_LONGEST_LISTING] + "…" * (len(listing) > _LONGEST_LISTING))


def _inline(svg: str, name: str) -> Markup:
    """Matplotlib has escaped the text. Ids get the figure's name, since a page has one set of them."""
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup(re.sub(r"<[^>]*>", lambda tag: re.sub(r' id="|href="#|url\(#', rf"\g<0>{name}-", tag[0]), svg))

"""Tells a file's format by its content: `.txt`, `.xml` and `.csv` name none."""

import re
from collections.abc import Callable
from itertools import dropwhile, islice

from agentd.config.document import Document
from agentd.config.errors import InputError
from agentd.model.names import quoted
from agentd.network.importers.formats.brite import read_brite
from agentd.network.importers.formats.containerlab import is_containerlab, read_containerlab
from agentd.network.importers.formats.edge_list import read_edge_list, read_networkx_edge_list
from agentd.network.importers.formats.gml import read_gml
from agentd.network.importers.formats.graphml import read_graphml
from agentd.network.importers.formats.node_link import load_json, read_node_link
from agentd.network.importers.formats.pyntm import read_pyntm
from agentd.network.importers.formats.repetita import read_repetita
from agentd.network.importers.formats.rocketfuel import is_rocketfuel, read_rocketfuel
from agentd.network.importers.formats.sndlib import read_sndlib_native, read_sndlib_xml
from agentd.network.importers.formats.xml_tree import read_xml
from agentd.network.importers.records import Parsed, Source

Reader = Callable[[Source], Parsed]

HEAD = 20_000
"""Characters in which a format must show itself."""
_YAML_LINE = re.compile(r"""["']?[\w.-]+["']?\s*:(\s|$)|- |---|```|[{}\]]""")


def read_xml_network(source: Source) -> Parsed:
    root = read_xml(source)
    if root.tag not in ("graphml", "network"):
        message = f"the XML starts with {quoted(root.tag)}; give GraphML or SNDlib's XML, or a table as CSV"
        raise source.error(root.line, message)
    return read_graphml(source, root) if root.tag == "graphml" else read_sndlib_xml(source, root)


def read_yaml_network(source: Source) -> Parsed:
    document = Document.parse(source.path, source.text)
    if is_containerlab(document.data):
        return read_containerlab(source, document)
    if isinstance(document.data, dict) and "topology" in document.data:
        raise source.error(1, "this is a lab file, which cannot be imported; use it by itself")
    raise source.error(1, "this YAML is not containerlab's, which has `topology.nodes`; give a file in a known format")


def _read_json_network(source: Source) -> Parsed:
    return read_node_link(source, load_json(source))


_MARKS: list[tuple[str, Reader]] = [
    (r"\A\s*<[?!a-z]", read_xml_network),
    (r"(?-i:^topology:)[ \t]*(#.*)?\n\s*?^[ #]", read_yaml_network),
    (r'\A\s*(//.*\s*)?(\[\s*)?\{\s*"', _read_json_network),
    (r"^\?SNDlib|^[ \t]*NODES[ \t]*\([ \t]*$", read_sndlib_native),
    (r"^[ \t]*Topology:[ \t]*\([ \t]*[0-9]+ Nodes|^Nodes:[ \t]*\([ \t]*[0-9]+", read_brite),
    (
        r"^[ \t]*(NODES|DEMANDS)([ \t]+[0-9]+)?[ \t]*\n\s*label[ \t]+(x|src)\b|\A\s*NODES[ \t]+[0-9]+[ \t]*\n",
        read_repetita,
    ),
    (r'^[ \t"]*INTERFACES_TABLE[ \t",;]*$', read_pyntm),
    (r'(^|\A[^#\n]*["0-9] )[ \t]*graph\s*\[', read_gml),
    (r"\A\s*(#.*\s*)?[^\s:#]+ [^\s:]+ \{(\}|['\"].*\}) *$", read_networkx_edge_list),
]


def reader_for(source: Source) -> Reader:
    """`read_yaml_network` stands for any YAML, so for a lab file too."""
    head = source.text[:HEAD]
    for mark, reader in _MARKS:
        if re.search(mark, head, re.IGNORECASE | re.MULTILINE):
            return read_yaml_network if reader is _read_json_network and _is_lab(source) else reader
    lines = [text for _, text in islice(source.lines(), 50)]
    if re.search(r"(?m)^\W{0,9}topology\W?:\s*([{&#].*)?$", head) or _is_yaml(lines):
        return read_yaml_network
    return read_rocketfuel if is_rocketfuel(source) else read_edge_list


def _is_lab(source: Source) -> bool:
    """Of JSON, in which a lab file may be written too."""
    if not re.search(r'(?i)"(nodes|links|edges|source|from|src)"\s*:', source.text):
        return True
    if not re.search(r'"topology"\s*:\s*\{', source.text):
        return False
    try:
        data = load_json(source)
    except InputError:
        return True
    return isinstance(data, dict) and "topology" in data


def _is_yaml(lines: list[str]) -> bool:
    """A short table may have more lines like `Date: 3 May` above it than it has rows."""
    rest = list(dropwhile(_YAML_LINE.match, lines))
    is_table = len(rest) > 1 and all(re.search(r"\w[,;\t]\w", line) and not _YAML_LINE.match(line) for line in rest)
    return not is_table and 2 * sum(bool(_YAML_LINE.match(line)) for line in lines) >= len(lines)

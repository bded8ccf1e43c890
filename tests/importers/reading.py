"""The sample files, and what a lab makes of one."""

from functools import cache
from pathlib import Path

from agentd.model.units import format_bandwidth, format_duration
from agentd.network.importers.assemble import assemble
from agentd.network.importers.call_lists import read_calls
from agentd.network.importers.demand_files import read_demands
from agentd.network.importers.formats.detection import reader_for
from agentd.network.importers.node_lookup import NodeNames
from agentd.network.lab import Lab

SAMPLES = Path(__file__).parent / "samples"
TRAFFIC = {"demands.csv": "demands", "matrix.csv": "demands", "small.0000.demands": "demands", "calls.csv": "replay"}
"""The samples that are no topology, with the key of `traffic` that names each."""
NAMES = sorted(path.name for path in SAMPLES.iterdir())


def lab_of(path, *settings):
    """Of a sample, or of another file of the same name."""
    if path.name not in TRAFFIC:
        return Lab(path, settings)
    topology = SAMPLES / ("links.csv" if path.suffix == ".csv" else "small.graph")
    return Lab({"topology": {"import": topology}, "traffic": {TRAFFIC[path.name]: path}}, settings)


@cache
def _node_names(name):
    lab = lab_of(SAMPLES / name)
    return NodeNames(lab.topology, lab.imported)


def read_alone(source, reader=None):
    """As `lab_of` would, but with no lab."""
    name = source.path.name
    if name not in TRAFFIC:
        return assemble(source, (reader or reader_for(source))(source))
    return (read_calls if TRAFFIC[name] == "replay" else read_demands)(source, _node_names(name))


def links(lab):
    """Like `A B 10Mbps 1ms 1`, with `/` and the way back if that differs."""

    def values(config):
        return f"{format_bandwidth(config.capacity)} {format_duration(config.metrics[0])} {config.metrics[2]}"

    return [
        " ".join([*link.ends, " / ".join(dict.fromkeys(map(values, (link.forward, link.reverse))))])
        for link in lab.topology.links
    ]


def meaning(lab):
    return lab.topology.nodes, lab.topology.links, sorted(filter(lambda d: d.volume, lab.offered.demands)), lab.traffic


def said(lab):
    return "\n".join(lab.assumed)

"""Topologies made from a few numbers, for `topology.generate`."""

from collections.abc import Mapping

from agentd.network.generators.disjoint_paths import DisjointPaths
from agentd.network.generators.generator import Generator
from agentd.network.generators.grid import Grid
from agentd.network.generators.waxman import Waxman

GENERATORS: Mapping[str, type[Generator]] = {"grid": Grid, "disjoint_paths": DisjointPaths, "waxman": Waxman}

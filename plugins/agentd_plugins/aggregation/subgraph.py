"""Some of the mesh's directed links, from which a receiver works out the rest."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

from agentd.maths.mesh import Pair
from agentd.plugin import Interior, Mesh, MeshAggregation, Name, Qos, Table, diameter
from agentd_plugins.aggregation.columns import Link, rebuild_mesh, to_columns, to_qos
from agentd_plugins.aggregation.encoding import Header, Reader, affordable, write

_MAX_LINKS = 10_000
"""With every value at its longest, so many links of a few metrics still fit an interior's data."""


class SubgraphAggregation(MeshAggregation, ABC):
    """The schemes differ only in which links they keep."""

    decoder: ClassVar[str]

    @abstractmethod
    def choose(self, mesh: Mesh, ports: Sequence[Name]) -> Iterable[tuple[int, int]]:
        """Links, by the numbers of their ports, over which each port reaches every other."""

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Interior:
        links = [
            (tail, head, to_columns(qos))
            for tail, head in sorted(self.choose(mesh, ports))
            for qos in mesh[ports[tail], ports[head]]
        ]
        header = Header.of([values for *_, values in links])
        if len(links) > _MAX_LINKS or not affordable(len(ports), len(links), header.width):
            return Interior(diameter(mesh))
        body = [len(links)]
        for tail, head, values in links:
            body += tail, head, *(values[column] for column in header.columns)
        return Interior(diameter(mesh), decoder=self.decoder, data=write(header, body))

    @staticmethod
    def decode(data: bytes, ports: Sequence[Name]) -> Table:
        reader = Reader(data, len(ports))
        width, columns = reader.header
        count = reader.number(_MAX_LINKS)
        if not affordable(len(ports), count, width):
            raise ValueError(f"cannot decode {count} links among {len(ports)} ports")
        links: dict[int, list[Link]] = {column: [] for column in columns}
        given: dict[Pair, list[Qos]] = {}
        for _ in range(count):
            tail, head, values = reader.port(), reader.port(), [0] * width
            if tail == head:
                raise ValueError("a link joins a port to itself")
            for column in columns:
                values[column] = reader.number()
                links[column].append((tail, head, values[column]))
            given.setdefault((ports[tail], ports[head]), []).append(to_qos(values))
        reader.finish()
        return {**rebuild_mesh(links, width, ports), **given}

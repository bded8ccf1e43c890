"""Fuzzes the decoder of each aggregation scheme that has one, or of those that FUZZ_SCHEMES names.

    python -m fuzz.aggregation -max_total_time=120

An input is a byte for the scheme, a byte for the number of ports, and the data. It must give a whole table
of legal crossings, or a ValueError.
"""

import os
from collections.abc import Sequence
from itertools import permutations, product

from agentd.model.qos import ZERO
from agentd.plugin import Aggregation, answers
from fuzz.engine import fuzz
from tests.aggregation.groups import REGISTRY, WEIGHTS, random_group, summary

SCHEMES = [
    name
    for name in REGISTRY.names("aggregation")
    if REGISTRY.find("aggregation", name).decode is not Aggregation.decode
]
MOST_PORTS = 12


class Target:
    def __init__(self, schemes: Sequence[str]) -> None:
        self._schemes = schemes

    def __call__(self, data: bytes) -> bool:
        """Whether it decoded."""
        if len(data) < 2:
            return False
        scheme = REGISTRY.find("aggregation", self._schemes[data[0] % len(self._schemes)])
        ports = [f"G.{number}" for number in range(data[1] % (MOST_PORTS + 1))]
        try:
            table = scheme.decode(data[2:], ports)
        except ValueError:
            return False
        assert set(table) == set(permutations(ports, 2))
        # The data says how many metrics it has. Another number than ours is for the core to refuse.
        if all(len(qos.metrics) == len(ZERO) for crossings in table.values() for qos in crossings):
            answers.decode(scheme, data[2:], ports)
        return True

    def corpus(self) -> list[bytes]:
        return [
            bytes([index, ports]) + summary(name, *random_group(ports, nodes=7, ports=ports), weights=weights).data
            for (index, name), weights, ports in product(enumerate(self._schemes), WEIGHTS, (2, 3, 6))
        ]


if __name__ == "__main__":
    target = Target(os.environ.get("FUZZ_SCHEMES", "").split() or SCHEMES)
    fuzz(target, target.corpus())

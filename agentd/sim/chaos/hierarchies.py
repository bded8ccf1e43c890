"""Seeded random hierarchies."""

from random import Random
from typing import Any

from agentd.model.names import Name, ancestors


def random_hierarchy(seed: int | str, most_nodes: int = 14) -> dict[str, Any]:
    """A `topology` of up to three levels, with mixed depths, split groups, and parallel and asymmetric links."""
    random = Random(seed)
    depth = random.choice([1, 2, 2])
    names = []
    for index in range(random.randint(5, most_nodes)):
        groups = [random.choice("ABC"), random.choice("ab")]
        kept = depth if random.random() < 0.8 else random.randint(0, depth)
        names.append(".".join([*groups[:kept], f"n{index}"]))

    def near(name: Name, others: list[Name]) -> Name:
        weights = [4 ** len(set(ancestors(name)) & set(ancestors(other))) for other in others]
        return random.choices(others, weights)[0]

    pairs = [[name, near(name, names[:index])] for index, name in enumerate(names) if index]
    for name in random.choices(names, k=random.randint(1, len(names))):
        pairs.append([name, near(name, [other for other in names if other != name])])

    def values() -> dict[str, Any]:
        return {
            "delay": f"{random.randint(1, 9)}ms",
            "jitter": f"{random.randint(0, 3)}ms",
            "cost": random.randint(1, 5),
            "capacity": f"{random.choice([10, 20, 50])}Mbps",
        }

    return {
        "links": [
            {"endpoints": pair, **values(), **({"reverse": values()} if random.random() < 0.3 else {})}
            for pair in pairs
        ]
    }

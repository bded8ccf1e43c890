"""What nodes and labs are called where their own names will not do."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable

from agentd.model.names import Name

LONGEST_LABEL = 24
"""A lab's and a node's, with a prefix and a pod's suffix, must fit the 63 characters of a DNS label."""


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:8]


def file_stem(node: Name) -> str:
    return node if len(node) < 200 else f"{node[:160]}-{digest(node)}"


def dns_label(name: str) -> str:
    """Lower-case letters, digits and dashes, starting with a letter, as Compose and Kubernetes both accept."""
    label = "-".join(re.findall(r"[a-z0-9]+", name.lower()))
    return (label if label[:1].isalpha() else f"n{label}")[:LONGEST_LABEL].rstrip("-")


def host_names(nodes: Iterable[Name]) -> dict[Name, str]:
    """Each distinct, and none that of a monitoring service."""
    labels = {node: dns_label(node) for node in nodes}
    uses = Counter([*labels.values(), "prometheus", "grafana", "localhost"])
    return {node: label if uses[label] == 1 else f"{label[:15]}-{digest(node)}" for node, label in labels.items()}

"""From a lab file's sections to its topology, traffic and faults, noting all that is assumed."""

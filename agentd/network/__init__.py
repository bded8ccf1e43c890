"""Private. A whole network: its lab file, its traffic and the result of a run."""

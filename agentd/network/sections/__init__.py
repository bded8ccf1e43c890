"""The lab file as written, checked for form. `building` checks its names against the network."""

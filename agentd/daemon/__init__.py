"""One Router on the network."""

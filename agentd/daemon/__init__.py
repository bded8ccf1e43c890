"""Private. One Router on the network."""

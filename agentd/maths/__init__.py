"""Private. Pure functions on views."""

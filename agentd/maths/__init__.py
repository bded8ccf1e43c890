"""Pure functions on views."""

"""Data planes."""

"""Figures, tables and the HTML page of a sweep or of one run."""

"""A reader for each format of topology. `detection` picks the one for a file."""

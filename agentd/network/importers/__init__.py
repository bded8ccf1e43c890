"""Reads other people's files. A reader gives records as the file has them, and `assemble` makes a network of them."""

"""The files that deploy a lab, and those that monitor it."""

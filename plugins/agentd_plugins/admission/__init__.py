"""Whether a link takes a call that fits."""

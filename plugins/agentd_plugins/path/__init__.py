"""Which route a call takes."""

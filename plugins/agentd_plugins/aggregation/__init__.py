"""How a leader summarises its group."""

"""Private. Maps of a lab: its nodes, groups and leaders, and what one node sees of them."""

"""How a call's packets get its path and its rate."""

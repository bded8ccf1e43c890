"""Private. Many Routers in virtual time."""

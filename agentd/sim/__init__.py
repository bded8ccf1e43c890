"""Many Routers in virtual time."""

"""How a source deals its calls to routes, from the blocking that it sees itself."""

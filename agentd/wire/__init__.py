"""Private. The generated gRPC code, and values to and from it."""

"""Private. The protocol, as a state machine with no sockets, threads or clock."""

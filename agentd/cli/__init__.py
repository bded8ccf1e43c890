"""Private. The command line: thin commands over `agentd.api`."""

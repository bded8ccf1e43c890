"""The commands that simulate a lab many times, and compare."""

from agentd.cli.options import commands

app = commands()

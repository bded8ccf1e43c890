"""agentd chaos"""

from agentd.cli.options import commands

app = commands()

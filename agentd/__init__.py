"""A QoS routing agent and its simulator. Programs start at `agentd.api`, plugins at `agentd.plugin`."""

from agentd import compiled

compiled.install()

"""A QoS routing agent and its simulator.

Programs import `agentd.api`, and plugins `agentd.plugin`. All else is private, and may change in any release.
"""

from agentd import compiled

__all__ = ["api", "plugin"]

compiled.install()

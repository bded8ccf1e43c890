"""Each of an agent's `limits`, with how much of it is taken. Times are in seconds."""

from agentd.daemon.agent import TIME_LIMITS, Agent
from agentd.model.units import seconds

_NOT_COUNTED = ("requests_per_connection", "unread_requests", "requests_per_stream", "remember")
"""gRPC enforces the first two out of our sight, and the others refuse nothing."""


def limits(agent: Agent) -> dict[str, float]:
    return {name: seconds(value) if name in TIME_LIMITS else value for name, value in agent.limits}


def usage(agent: Agent) -> dict[str, float]:
    queues = [adjacency.stream.queue for adjacency in agent.adjacencies.values() if adjacency.stream]
    return {
        **agent.router.usage()._asdict(),
        "requests": agent.orders.waiting,
        "setup_wait": seconds(agent.intake.longest_wait),
        "send_queue_bytes": max((queue.signal_bytes for queue in queues), default=0),
        "message_bytes": agent.largest_message,
        "watch_backlog": max((watcher.qsize() for watcher in agent.feed.watchers), default=0),
        "remembered_calls": agent.orders.remembered(),
        **agent.clients,
    }


def refusals(agent: Agent) -> dict[str, int]:
    ours = {name: agent.refusals[name] for name, _ in agent.limits if name not in _NOT_COUNTED}
    return ours | agent.router.statistics.refusals

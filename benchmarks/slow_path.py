"""A path plugin that burns CPU, so that routing, and not gRPC, is what limits an agent."""

import time

from agentd.plugin import Path, hookimpl
from agentd.plugin.options import Duration
from agentd_plugins.path.widest_shortest import WidestShortest


class Slow(WidestShortest):
    class Options(WidestShortest.Options):
        cost: Duration = 20_000

    def route(self, view, query):
        done = time.thread_time() + self.options.cost / 1e6
        while time.thread_time() < done:
            pass
        return super().route(view, query)


@hookimpl
def agentd_path() -> dict[str, type[Path]]:
    return {"slow": Slow}

"""Joins the Router to the data plane: hops go to the installer's thread, and its answers come back to the loop."""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from agentd.daemon.installer import Claim, Installer
from agentd.daemon.logs import log
from agentd.model.messages import plain_detail
from agentd.plugin.kinds import Dataplane
from agentd.plugin.packets import Carried, DataplaneError, WireKey
from agentd.router.legs import Steering

if TYPE_CHECKING:
    from agentd.daemon.agent import Agent

CLEARING_TIME = 20.0


class Plane:
    def __init__(self, agent: "Agent") -> None:
        self._agent = agent
        plugin = agent.plugins.plugins["dataplane"]
        assert isinstance(plugin, Dataplane)
        self._installer = Installer(plugin, agent.plugins.usage("dataplane")) if plugin.steers else None
        self._claims: dict[Steering, Claim] = {}
        self.ip = agent.config.router.ip if plugin.steers else ""

    @property
    def steers(self) -> bool:
        return self._installer is not None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._installer.warnings if self._installer else ()

    @property
    def carried(self) -> Mapping[WireKey, Carried]:
        return self._installer.carried if self._installer else {}

    async def start(self) -> None:
        """Sweeps away what an earlier life left, before any call can come. Raises DataplaneError."""
        if self._installer:
            await _done(self._installer, partial(self._installer.start, self._agent.config.file.wiring()))

    async def stop(self) -> None:
        installer, self._installer = self._installer, None
        for claim in self._claims.values():
            claim.withdrawn = True
        if installer:
            try:
                await asyncio.wait_for(_done(installer, installer.stop), CLEARING_TIME)
            except (DataplaneError, TimeoutError) as error:
                log.warning("the data plane is not cleared until the next start: %s", str(error) or "it is stuck")

    def rewire(self) -> None:
        if self._installer:
            self._installer.submit(partial(self._installer.rewire, self._agent.config.file.wiring()))

    def take(self, steering: Steering, wanted: bool) -> None:
        """One entry of the Router's outbox."""
        agent, installer = self._agent, self._installer
        if agent.stopping:  # all is about to be swept at once
            return
        if installer is None:
            if wanted:
                lack = f"{agent.router.name} has no data plane; set `plugins.dataplane` there too"
                agent.router.installed(agent.now(), steering, lack if steering.hop.source_ip else None)
        elif wanted:
            answer = partial(self._post, asyncio.get_running_loop(), steering)
            claim = self._claims[steering] = Claim(steering.hop, answer)
            installer.submit(partial(installer.add, claim))
        else:
            claim = self._claims.pop(steering)
            claim.withdrawn = True
            installer.submit(partial(installer.drop, claim))

    def _post(self, loop: asyncio.AbstractEventLoop, steering: Steering, failure: str | None) -> None:
        with suppress(RuntimeError):  # the loop has ended
            loop.call_soon_threadsafe(self._answer, steering, failure)

    def _answer(self, steering: Steering, failure: str | None) -> None:
        agent = self._agent
        if failure is not None:
            failure = plain_detail(f"{agent.router.name}: {failure}")
        agent.router.installed(agent.now(), steering, failure)
        agent.flush()


async def _done(installer: Installer, job: Callable[[], None]) -> None:
    outcome: Future[None] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            job()
        except DataplaneError as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    installer.submit(run)
    await asyncio.wrap_future(outcome)

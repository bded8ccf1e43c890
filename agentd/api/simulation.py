"""Commands that run in virtual time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from agentd.api.arguments import Amount, PathLike, argument, bandwidth_of, bounds_from
from agentd.api.loading import call_log, load_lab
from agentd.config.errors import InputError, warn
from agentd.model.calls import Call
from agentd.network.lab import Lab, LabSource
from agentd.network.result import Reporter, Result
from agentd.plugin.registry import PluginError
from agentd.sim import run
from agentd.sim import trace as tracing
from agentd.study.sweep.folder import claim
from agentd.study.sweep.identity import identify, sources_of
from agentd.study.timeline import Timeline


def simulate(
    lab: LabSource,
    *,
    settings: Sequence[str] = (),
    seed: int = 0,
    oracle: bool = False,
    check: bool = False,
    calls: PathLike | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Reporter | None = None,
) -> Result:
    """Runs a lab's traffic. `settings` are like `--set`; `calls` names a CSV file to write.

    `oracle` also counts the calls that had a route in truth, and `check` verifies the protocol's
    invariants throughout. A plugin that fails stops the run with PluginFailure. `out` names a
    folder for a report; `force` lets that replace one of different work.
    """
    loaded = load_lab(lab, settings, seed)

    def perform(recorder: run.Recorder | None) -> Result:
        with call_log(calls, loaded) as log, starting_plugins(loaded):
            result = run.simulate(loaded, oracle, check, log, progress, recorder)
        if refused := result["blocked_by"].get("overload"):
            warn(
                f"{refused:,} calls were blocked by a router's `limits`, not by its links; "
                "to study bandwidth alone, raise `limits.calls_per_link`, `setups` or `transit_setups`"
            )
        return result

    if out is None:
        return perform(None)
    from agentd.study.report import run_report  # matplotlib takes a second to load

    timeline, files = Timeline(loaded), set(sources_of(loaded))
    settings = [settings] if isinstance(settings, str) else list(settings)
    identity = identify("simulate", lab, files, set=settings, seed=seed, oracle=oracle)
    with claim(out, identity, run_report.FILES, files, force) as folder:
        result = perform(timeline)
        folder.write(run_report.run_files(loaded, settings, result, timeline))
    return result


def trace(
    lab: LabSource,
    source: str,
    destination: str,
    bandwidth: Amount,
    *,
    max_delay: Amount | None = None,
    max_jitter: Amount | None = None,
    max_cost: int | None = None,
    settings: Sequence[str] = (),
    seed: int = 0,
) -> dict[str, Any]:
    """Places one call on the idle network, and returns its outcome with every step."""
    wanted = bandwidth_of(bandwidth), bounds_from(max_delay, max_jitter, max_cost)
    loaded = load_lab(lab, settings, seed)
    with argument("FROM"):
        source = loaded.topology.node(source)
    with argument("TO"):
        destination = loaded.topology.node(destination)
        if destination == source:
            raise ValueError(f"{source} cannot call itself; name another node")
    with starting_plugins(loaded):
        return tracing.trace(loaded, Call("1", source, destination, *wanted))


@contextmanager
def starting_plugins(lab: Lab) -> Iterator[None]:
    try:
        yield
    except PluginError as error:
        raise InputError(f"{lab.document.place(('plugins',))}: {error}") from None

"""The commands as functions, for scripts, notebooks and controllers.

Each returns what its command prints with `--json`. Bandwidth is in bit/s and time in seconds, and an
argument may also be text with a unit, like "5Mbps". Mistakes raise `InputError`, and other failures
`AgentdError`.

The names in `__all__` are public. The modules of this package are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from agentd.api.agents import call_release, call_renew, call_setup, call_watch, connect, show
    from agentd.api.catalogue import networks
    from agentd.api.chaos_runs import chaos
    from agentd.api.compiling import compile_simulator
    from agentd.api.deployment import certs, deploy
    from agentd.api.drawing import draw
    from agentd.api.files import check, init, schema
    from agentd.api.labs import demo, lab_apply, lab_down, lab_exec, lab_link, lab_node, lab_run, lab_status, lab_up
    from agentd.api.optima import optimum
    from agentd.api.plugin_list import plugins
    from agentd.api.running import run
    from agentd.api.simulation import simulate, trace
    from agentd.api.studies import study
    from agentd.api.sweeps import sweep, whatif
    from agentd.api.traffic import lab_load, lab_load_detach, lab_load_stop
    from agentd.api.watching import lab_top
    from agentd.config.errors import AgentdError, AgentdWarning, InputError
    from agentd.daemon.client import AgentUnavailable, Client, NoSuchCall, NotAuthorised
    from agentd.daemon.records import Call, Event, Outcome
    from agentd.network.result import Progress
    from agentd.plugin.host import PluginFailure
    from agentd.study.sweep.comparison import SweepProgress

__all__ = [
    "AgentUnavailable",
    "AgentdError",
    "AgentdWarning",
    "Call",
    "Client",
    "Event",
    "InputError",
    "NoSuchCall",
    "NotAuthorised",
    "Outcome",
    "PluginFailure",
    "Progress",
    "SweepProgress",
    "call_release",
    "call_renew",
    "call_setup",
    "call_watch",
    "certs",
    "chaos",
    "check",
    "compile_simulator",
    "connect",
    "demo",
    "deploy",
    "draw",
    "init",
    "lab_apply",
    "lab_down",
    "lab_exec",
    "lab_link",
    "lab_load",
    "lab_load_detach",
    "lab_load_stop",
    "lab_node",
    "lab_run",
    "lab_status",
    "lab_top",
    "lab_up",
    "networks",
    "optimum",
    "plugins",
    "run",
    "schema",
    "show",
    "simulate",
    "study",
    "sweep",
    "trace",
    "whatif",
]

# Imported on first use, so that an agent never loads the simulator, nor a controller networkx.
_HOMES = {
    "agentd.api.agents": "call_release call_renew call_setup call_watch connect show",
    "agentd.api.catalogue": "networks",
    "agentd.api.chaos_runs": "chaos",
    "agentd.api.compiling": "compile_simulator",
    "agentd.api.deployment": "certs deploy",
    "agentd.api.drawing": "draw",
    "agentd.api.files": "check init schema",
    "agentd.api.labs": "demo lab_apply lab_down lab_exec lab_link lab_node lab_run lab_status lab_up",
    "agentd.api.optima": "optimum",
    "agentd.api.plugin_list": "plugins",
    "agentd.api.running": "run",
    "agentd.api.simulation": "simulate trace",
    "agentd.api.studies": "study",
    "agentd.api.sweeps": "sweep whatif",
    "agentd.api.traffic": "lab_load lab_load_detach lab_load_stop",
    "agentd.api.watching": "lab_top",
    "agentd.config.errors": "AgentdError AgentdWarning InputError",
    "agentd.daemon.client": "AgentUnavailable Client NoSuchCall NotAuthorised",
    "agentd.daemon.records": "Call Event Outcome",
    "agentd.network.result": "Progress",
    "agentd.plugin.host": "PluginFailure",
    "agentd.study.sweep.comparison": "SweepProgress",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(module), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__

"""How each page is followed, where that is not simply as it is written."""

import shlex
from pathlib import Path
from typing import NamedTuple

_ROOT = "it installs a service on the host"
NOT_RUN = {
    "make test": "it is what runs this",
    "useradd --system --user-group agentd": _ROOT,
    "python3 -m venv /opt/agentd && /opt/agentd/bin/pip install .": _ROOT,
    "install -D --mode 644 agent.yaml /etc/agentd/agent.yaml": _ROOT,
    "install --mode 644 deploy/agentd.service /etc/systemd/system/": _ROOT,
    "systemctl enable --now agentd": _ROOT,
}


class Plan(NamedTuple):
    quick: bool = False
    """Otherwise its test is marked long."""
    checkout: bool = False
    """Otherwise it starts in an empty folder."""
    docker: bool = False
    programs: tuple[str, ...] = ()
    after: str | None = None
    """A section of another page, which this one links to and goes on from."""
    scaled: dict[str, str] = {}  # noqa: RUF012
    """What is written, and what is run in its place."""
    ctrl_c_at: dict[str, str] = {}  # noqa: RUF012
    """The pattern of a command that never ends, and what it says once it works."""
    ready_when: dict[str, str] = {}  # noqa: RUF012
    """The pattern of a command in the background, and one that succeeds once the reader would go on."""


_SMALL_LAB = f"cp {shlex.quote(str(Path(__file__).with_name('small.yaml')))} lab.yaml"
_SMALL = {"agentd init": _SMALL_LAB}
_PROBE = "agentd call setup 127.0.0.1:7001 B --bandwidth 1bps --holding 0s"
_TWO_AGENTS = {"after": "docs/agent.md#two-agents-by-hand", "ready_when": {"agentd run b.yaml &": _PROBE}}

PLANS = {
    "README.md": Plan(
        checkout=True,
        docker=True,
        scaled={
            "make demo-docker": f"{_SMALL_LAB} && make demo-docker",
            "--count 3": "--count 1",
            "--out results": "--out results --seeds 2 --set traffic.calls=50",
            "study --quick": "study jeon --quick",
        },
    ),
    "docs/agent.md": Plan(quick=True, ready_when=_TWO_AGENTS["ready_when"]),
    "docs/chaos.md": Plan(scaled={"--seeds 20": "--seeds 2"}),
    "docs/choosing.md": Plan(scaled=_SMALL),
    "docs/containers.md": Plan(docker=True, scaled=_SMALL),
    "docs/control.md": Plan(
        checkout=True,
        ctrl_c_at={"python examples/controller.py *": "voice is up"},
        **_TWO_AGENTS,
    ),
    "docs/dashboards.md": Plan(
        checkout=True,
        programs=("prometheus", "promtool"),
        scaled=_SMALL | {"--count 30": "--count 1", "--interval 10s": "--interval 200ms"},
        ctrl_c_at={
            "agentd lab top lab.yaml": "calls/s",
            "prometheus *": "Server is ready",
        },
    ),
    "docs/dataplane.md": Plan(docker=True, scaled={"--time 5": "--time 1", "--time 10": "--time 5"}),
    "docs/fuzzing.md": Plan(checkout=True, scaled={"120": "1"}),
    "docs/labs.md": Plan(scaled={"calls: 200": "calls: 20"}),
    "docs/metrics.md": Plan(programs=("curl",), **_TWO_AGENTS),
    "docs/papers.md": Plan(
        checkout=True,
        scaled={
            "study --quick": "study jeon --quick",
            "korkmaz": "jeon --quick",
            "study --out": "study jeon --quick --out",
        },
    ),
    "docs/plugin-interfaces.md": Plan(quick=True),
    "docs/priced.md": Plan(scaled={"study priced": "study jeon --quick"}),
    "docs/proportioning.md": Plan(scaled=_SMALL | {"topozoo/Internetmci": "topozoo/Abilene"}),
    "docs/python.md": Plan(scaled={'"calls": 1000': '"calls": 200'}),
    "docs/swapping.md": Plan(scaled=_SMALL),
    "docs/sweeps.md": Plan(
        scaled=_SMALL
        | {"traffic.calls=1500": "traffic.calls=50 --seeds 2", "--scheduler tcp": "--seeds 2 --scheduler tcp"},
        ready_when={"dask scheduler *": "</dev/tcp/127.0.0.1/8786"},
    ),
    "docs/tls.md": Plan(ready_when={"agentd run b.yaml &": f"{_PROBE} --tls certs"}),
    "docs/whatif.md": Plan(scaled=_SMALL),
}


def plan_for(page):
    return PLANS.get(page.name, Plan())

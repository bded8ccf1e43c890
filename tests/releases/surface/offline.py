"""What the commands that need no running agent print and write."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

from agentd import api
from tests.releases.surface.documents import columns_of, fields_of

LAB = {
    "topology": {
        "defaults": {"capacity": "10Mbps"},
        "links": [{"endpoints": ends.split()} for ends in ("A.1 A.2", "A.2 B.1", "B.1 B.2", "B.2 A.1")],
    },
    "traffic": {
        "calls": 60,
        "flows": [{"from": "A.1", "to": "B.1", "rate": "20/s", "holding": "1s", "bandwidth": "2Mbps"}],
    },
}
FAULTY = """
from agentd.plugin import Admission, hookimpl

class Faulty(Admission):
    def admit(self, offer):
        return "perhaps"

@hookimpl
def agentd_admission():
    return {"faulty": Faulty}
"""


def facts():
    with TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", api.AgentdWarning)
        folder, found = Path(name), {}
        for command, document in _documents(folder):
            found |= fields_of(command, document)
        found |= columns_of("--calls", folder / "calls.csv", "begins")
        found["sweep --out has"] = sorted(path.name for path in (folder / "sweep").iterdir())
        for table in ("runs.csv", "summary.csv"):
            found |= columns_of(f"sweep {table}", folder / "sweep" / table)
        return found


def _documents(folder):
    yield "init", api.init(folder / "lab.yaml")
    yield "check", api.check(folder / "lab.yaml")
    yield "networks", api.networks("abilene")
    yield "plugins", api.plugins()
    yield "draw", api.draw(LAB, folder / "map.svg", view="A.1")
    yield "simulate", api.simulate(LAB, oracle=True, calls=folder / "calls.csv")
    yield "trace", api.trace(LAB, "A.1", "B.1", "1Mbps")
    yield "optimum", api.optimum(LAB)
    vary = {"plugins.path": ["static", "widest_shortest"]}
    yield "sweep", api.sweep(LAB, vary, seeds=2, oracle=True, jobs=1, out=folder / "sweep")
    yield "whatif", api.whatif(LAB, seeds=2, jobs=1)
    (folder / "faulty.py").write_text(FAULTY)
    faulty = LAB | {"extra_plugins": [str(folder / "faulty.py")], "plugins": {"admission": "faulty"}}
    yield "chaos", api.chaos(faulty, seeds=1, out=folder / "failures")
    yield "deploy", api.deploy("compose", LAB, folder / "deployed")
    yield "certs", api.certs(None, folder / "certs", nodes=["A"])

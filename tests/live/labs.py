"""Lab files, and the processes that a lab leaves."""

import json
from contextlib import suppress

import psutil
import yaml

from tests.live.agents import PATIENT
from tests.support import run_agentd


def write_lab(path, links, **sections):
    topology = {"defaults": {"capacity": "10Mbps"}, "links": [{"endpoints": link.split()} for link in links]}
    path.write_text(yaml.safe_dump({"topology": topology, "timers": PATIENT, **sections}))
    return path


def flow(source, destination, rate="20/s", holding="1h", bandwidth="1kbps"):
    return {"from": source, "to": destination, "rate": rate, "holding": holding, "bandwidth": bandwidth}


def ask(*arguments, **options):
    """The JSON of a command that must succeed."""
    done = run_agentd(*arguments, "--json", timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def agents_under(folder):
    """The running agents whose files are in this folder."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            words = process.cmdline()
            if "run" in words and any(word.startswith(f"{folder}/") for word in words):
                found.append(process)
    return found


def one_line(done, status):
    assert (done.returncode, len((done.stdout + done.stderr).splitlines())) == (status, 1), done
    return (done.stdout + done.stderr).strip()

"""A real Prometheus on loopback, started on the files that a user is given."""

import json
import re
import subprocess
from contextlib import contextmanager
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit
from urllib.request import ProxyHandler, build_opener

from agentd.lab.deploy.monitoring import monitoring_files
from tests.support import eventually

STEP = 2


class Prometheus:
    def __init__(self, address):
        self.address = address

    def ask(self, path, **parameters):
        url = f"http://{self.address}/api/v1/{path}?{urlencode(parameters)}"
        try:
            with build_opener(ProxyHandler({})).open(url, timeout=60) as reply:
                return json.load(reply)["data"]
        except HTTPError as error:
            raise AssertionError(f"{error.read().decode()}: {parameters}") from None

    def now(self, query):
        """Each series' labels and value."""
        return [(row["metric"], float(row["value"][1])) for row in self.ask("query", query=query)["result"]]

    def between(self, query, start, end):
        """Each series' labels and values."""
        rows = self.ask("query_range", query=query, start=start, end=end, step=STEP)["result"]
        return [(row["metric"], [float(value) for _, value in row["values"]]) for row in rows]


def files_for(status):
    targets = {agent["node"]: urlsplit(agent["metrics"]).netloc for agent in status["agents"]}
    return monitoring_files(status["name"], targets, prometheus_url="http://127.0.0.1:9090", dashboards_path="/d")


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@contextmanager
def scraping(folder, status, *others):
    write_files(folder, files_for(status))
    for other in others:
        (folder / f"prometheus/targets-{other['name']}.json").write_text(files_for(other)["prometheus/targets.json"])
    log = folder / "prometheus.log"
    command = [
        "prometheus",
        f"--config.file={folder}/prometheus/prometheus.yml",
        f"--storage.tsdb.path={folder}/data",
        "--web.listen-address=127.0.0.1:0",
    ]
    with log.open("w") as output, subprocess.Popen(command, stderr=output) as process:
        try:
            eventually(lambda: "Server is ready" in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            listening = eventually(lambda: re.search(r'"Listening on".* address=(127\.0\.0\.1:\d+)', log.read_text()))
            yield Prometheus(listening[1])
        finally:
            process.kill()

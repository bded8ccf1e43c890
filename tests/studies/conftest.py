import pytest

from agentd.study.sweep.pool import Pool
from agentd.study.sweep.runs import perform


class InProcess(Pool):
    def as_finished(self, runs):
        yield from enumerate(map(perform, runs))

    def close(self):
        pass


@pytest.fixture
def thrifty(monkeypatch):
    """No worker processes and no PDF, which the tests of sweeps cover."""
    monkeypatch.setattr("agentd.api.pools.LocalPool", lambda _: InProcess())
    monkeypatch.setattr("agentd.study.report.page.FORMATS", ("svg",))

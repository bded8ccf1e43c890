import pytest

from agentd.study.sweep.pool import LocalPool
from tests.sweeps.labs import LINK, MOODY, RING


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name, text in {"link.yaml": LINK, "ring.yaml": RING, "moody.py": MOODY}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def pool():
    with LocalPool(1) as shared:
        yield shared


@pytest.fixture
def shared_pool(pool, monkeypatch):
    """Spares each call of the API the start of a process."""
    with monkeypatch.context() as patch:
        patch.setattr("agentd.api.pools.LocalPool", lambda _: pool)
        patch.setattr(pool, "close", lambda: None)
        yield


@pytest.fixture
def no_pdf(monkeypatch):
    monkeypatch.setattr("agentd.study.report.page.FORMATS", ("svg",))


@pytest.fixture
def no_figures(monkeypatch):
    """For tests of the folder, since drawing takes seconds."""
    monkeypatch.setattr("agentd.study.report.sweep_report._figures", lambda _: ())

import pytest

from tests.containers.conftest import images  # noqa: F401 (a fixture)
from tests.manual.plans import plan_for
from tests.manual.reader import Reader
from tests.support import require_program


@pytest.fixture
def reader(page, tmp_path, monkeypatch, request):
    """Ready for `page`. What a failed test leaves running is ended."""
    plan = plan_for(page)
    if plan.docker:
        request.getfixturevalue("images")
    for program in plan.programs:
        require_program(program, "Debian's packages")
    monkeypatch.setenv("AGENTD_STATE_DIR", str(tmp_path / "state"))
    reader = Reader(tmp_path, plan)
    yield reader
    reader.tidy()

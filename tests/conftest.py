import pytest


@pytest.fixture(autouse=True, scope="session")
def private_labs(tmp_path_factory):
    """Tests neither see nor touch the user's own labs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AGENTD_STATE_DIR", str(tmp_path_factory.mktemp("state")))
        yield

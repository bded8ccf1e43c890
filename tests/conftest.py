import os
import signal

import pytest

# Tests patch the router, which only its source allows.
os.environ.setdefault("AGENTD_PURE", "1")
# Tests send these, and a run in the background or under nohup starts out ignoring them.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests marked long, as CI does")


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not (item.config.getoption("--long") or os.environ.get("CI")):
        pytest.skip("a long test; `make test ARGS=--long` runs it")


@pytest.fixture(autouse=True, scope="session")
def private_labs(tmp_path_factory):
    """Tests neither see nor touch the user's own labs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AGENTD_STATE_DIR", str(tmp_path_factory.mktemp("state")))
        yield

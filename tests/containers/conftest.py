import os

import pytest

from agentd import api
from agentd.lab.docker import engine, has_image
from agentd.lab.images import FROM_DEBIAN


@pytest.fixture(scope="session")
def images():
    """Those of `make images`, so that no test downloads any."""
    try:
        engine()
        if not all(map(has_image, FROM_DEBIAN.values())):
            raise api.AgentdError("the images are missing; run `make images`")
    except api.AgentdError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
    return {**FROM_DEBIAN, "grafana": "127.0.0.1:1/no-grafana"}

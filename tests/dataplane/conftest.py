from tests.containers.conftest import images
from tests.live.conftest import agents, state

__all__ = ["agents", "images", "state"]

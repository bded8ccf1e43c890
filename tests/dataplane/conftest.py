from tests.live.conftest import agents

__all__ = ["agents"]

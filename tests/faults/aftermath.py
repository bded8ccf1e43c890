"""What must hold after any fault."""

from agentd.sim.chaos.agreement import check_agreement
from tests.protocol.adverts import sent


def assert_recovers(bench):
    """Databases agree, ending all calls leaves nothing reserved, and flooding falls quiet."""
    bench.settle()
    check_agreement(bench.network, crossing=500_000)
    bench.assert_nothing_leaks()
    bench.wait(10)
    quiet = sent(bench)
    bench.wait(10)
    assert sent(bench) == quiet

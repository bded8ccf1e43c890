import subprocess
import sys

SCRIPT = """
import asyncio, sys
from agentd.daemon.tidying import keep_tidying

async def main():
    tidying = asyncio.create_task(keep_tidying(0.01))
    await asyncio.sleep(0)
    before = sys.getallocatedblocks()
    for _ in range(1000):
        tuple(map(int, "1234567"))  # as the decoder builds them
    assert sys.getallocatedblocks() > before + 900 or sys.version_info >= (3, 12)
    while sys.getallocatedblocks() > before + 200:
        await asyncio.sleep(0.01)

asyncio.run(main())
"""


def test_the_spare_tuples_that_python_hoards_are_given_back():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True, timeout=60)

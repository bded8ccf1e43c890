"""Keeps an agent's memory flat."""

import asyncio
import gc

INTERVAL = 30.0


async def keep_tidying(interval: float = INTERVAL) -> None:
    """Python keeps up to 5 MiB of spare tuples until a full collection, for which a steady agent gives it no cause."""
    gc.freeze()  # what is loaded by now stays, so a collection need not walk it
    while True:
        await asyncio.sleep(interval)
        gc.collect()

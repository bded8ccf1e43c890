"""Long computations as generators, which pause after each small piece so that an agent can spread them out."""

from collections.abc import Generator
from typing import TypeVar

Answer = TypeVar("Answer")
Work = Generator[None, None, Answer]

PIECE = 16
"""How many links, routes or demands are handled between two pauses."""


def finish(work: Work[Answer]) -> Answer:
    """Runs it to its end."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        answer: Answer = end.value
        return answer

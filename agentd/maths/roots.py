"""Where a rising function crosses zero. Agents run this, and stay small by never importing scipy."""

from collections.abc import Callable
from math import exp, log

_LOG_RANGE = (log(1e-300), log(1e15))
_MOST_STEPS = 200


def positive_root(rising: Callable[[float], float], guess: float, spread: float, tolerance: float = 1e-13) -> float:
    """`spread` and `tolerance` are relative: how far off the guess may be, and the answer.

    A root outside 1e-300 to 1e15 gives the nearer of the two.
    """
    least, most = _LOG_RANGE
    near = min(max(log(guess), least), most)
    at_near = rising(exp(near))
    step = spread if at_near < 0 else -spread
    while True:
        far = min(max(near + step, least), most)
        if far == near or at_near == 0:
            return exp(near)
        at_far = rising(exp(far))
        if (at_far < 0) != (at_near < 0):
            break
        near, at_near, step = far, at_far, 2 * step

    # False position. An end that stays put has its value halved, so that both ends close in.
    for _ in range(_MOST_STEPS):
        if at_far == 0 or abs(far - near) <= tolerance * max(1, abs(far)):
            break
        middle = far - at_far * (far - near) / (at_far - at_near)
        at_middle = rising(exp(middle))
        if (at_middle < 0) == (at_far < 0):
            gained = 1 - at_middle / at_far
            at_near *= gained if gained > 0.1 else 0.5
        else:
            near, at_near = far, at_far
        far, at_far = middle, at_middle
    return exp(far)

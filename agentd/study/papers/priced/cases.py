"""The networks, their loads, and the schemes that run on them."""

from typing import NamedTuple

LOADS = ("light", "middle", "heavy")
"""At which widest-shortest routing on fresh adverts refuses about 1, 5 and 15% of the bandwidth."""

LEFT_OUT = "left-out"
"""As a lab's name, it is not run. `--quick` gives it to most runs, since a shorter one would be all warm-up."""

PRICED, PATH_ALONE = "priced", "priced, path alone"
EAGER, RESERVING, STATIC = "eager", "eager, reserving", "static"

_HELD = "trigger: {use: threshold, hold_down: 60s}"
_RESERVE = "admission: trunk_reservation"
SCHEMES = {
    PRICED: "{path: priced, admission: priced, trigger: never}",
    PATH_ALONE: "{path: priced, trigger: never}",
    "fresh": "{trigger: {use: threshold, change: 0}}",
    EAGER: "{trigger: threshold}",
    RESERVING: f"{{trigger: threshold, {_RESERVE}}}",
    "classes": "{trigger: {use: exponential_class, size: 5Mbps, factor: 2}}",
    "held 60 s": f"{{{_HELD}}}",
    "held 600 s, reserving": f"{{trigger: {{use: threshold, hold_down: 600s}}, {_RESERVE}}}",
    "randomized, held 60 s, reserving": f"{{path: randomized, {_HELD}, {_RESERVE}}}",
    STATIC: "{path: static, trigger: never}",
    **{name: f"{{proportioning: {name}, path: static, trigger: never}}" for name in ("vlm", "vpm", "vpe")},
}
"""Each is a lab's `plugins`. What it leaves out is the default: `widest_shortest`, `full_mesh` and `capacity`."""


class Case(NamedTuple):
    name: str
    load: float
    """The `traffic.load` of its lab file, which is the middle one."""
    offered: tuple[int, int, int]
    """In Mbit/s, at each of the loads."""
    groups: int
    best: tuple[str, str, str]
    """Which of the papers' schemes refuses least, at each of the loads."""


CASES = (
    Case("mci-uniform", 0.6813, (1550, 1880, 2250), 4, (EAGER, EAGER, RESERVING)),
    Case("mci-hot", 0.5473, (1170, 1490, 1870), 4, (EAGER, EAGER, EAGER)),
    Case("geant-uniform", 0.6437, (1600, 1830, 2310), 4, (EAGER, EAGER, RESERVING)),
    Case("geant-hot", 0.5015, (1010, 1390, 1950), 4, (EAGER, EAGER, EAGER)),
    Case("geant-real", 0.2406, (720, 880, 1310), 4, (EAGER, EAGER, EAGER)),
    Case("germany50-uniform", 0.575, (2210, 2500, 2910), 5, (EAGER, EAGER, STATIC)),
    Case("germany50-hot", 0.4347, (1620, 1970, 2570), 5, (EAGER, EAGER, STATIC)),
    Case("germany50-real", 0.545, (2720, 3370, 4010), 5, (EAGER, EAGER, RESERVING)),
)
FURTHER = {"norway-uniform": 1910, "nobel-us-real": 1380, "abilene-uniform": 700}
"""With what their lab files offer, in Mbit/s: a middle load."""

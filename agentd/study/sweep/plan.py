"""The runs of a sweep, checked before any of them starts."""

import re
from collections.abc import Iterable, Sequence
from math import prod
from pathlib import Path

from agentd.config.errors import InputError
from agentd.model.names import quoted
from agentd.network.lab import Lab, LabSource
from agentd.network.traffic import Traffic
from agentd.plugin.host import Host
from agentd.plugin.registry import PluginError
from agentd.study.sweep.axes import Point, Vary, cross, describe, read_axes, settings_at
from agentd.study.sweep.identity import Identity, identify, sources_of
from agentd.study.sweep.runs import Run

MOST_RUNS = 100_000


class Plan:
    """Every combination of `vary`, on every seed. It raises InputError if any is not a sound lab."""

    def __init__(
        self,
        lab: LabSource,
        vary: Vary = (),
        *,
        settings: Sequence[str] = (),
        seeds: Iterable[int] = range(5),
        oracle: bool = False,
    ) -> None:
        self.source = lab
        self.axes = read_axes(vary)
        self.settings = [settings] if isinstance(settings, str) else list(settings)
        self.seeds = list(seeds)
        self.oracle = oracle
        self.runs = prod(len(axis.values) for axis in self.axes) * len(self.seeds)
        if self.runs > MOST_RUNS:
            raise InputError(f"--vary: {self.runs:,} runs are more than the {MOST_RUNS:,} of a sweep; split it")
        self.points = cross(self.axes)
        self.files: set[Path] = set()
        """All that any run reads, with the code of its plugins."""
        self._warned: dict[str, list[tuple[str, Point]]] = {}
        traffics = [self._check(point) for point in self.points]
        self.warnings = [
            alike[0][0] + (f" (with {describe(alike[0][1])})" if len(alike) < len(self.points) else "")
            for alike in self._warned.values()
        ]
        """Those that differ only in their figures are given once."""
        self.traffic_keys = [axis.key for axis in self.axes if self._changes(axis.key, traffics)]
        """The varied keys that change which calls are offered."""
        if len(self.seeds) > 1 and any(traffic.replayed for traffic in traffics):
            self.warnings.append("every seed replays the same calls, so the intervals leave out the luck of the calls")
        self.name = self.lab(self.points[0]).name

    def run(self, point: Point, seed: int) -> Run:
        return Run(self.source, settings_at(point, self.settings), seed, self.oracle)

    def lab(self, point: Point, seed: int | None = None) -> Lab:
        return Lab(self.source, settings_at(point, self.settings), self.seeds[0] if seed is None else seed)

    def identity(self) -> Identity:
        """Without the number of seeds, so that more of them resume the same sweep."""
        vary = [[key, *values] for key, values in self.axes]
        return identify(
            "sweep", self.source, self.files, vary=vary, set=self.settings, seed=self.seeds[0], oracle=self.oracle
        )

    def baseline(self, point: Point) -> Point:
        """What `point` is compared with: the same calls, under the first value of every other key."""
        return {key: point[key] if key in self.traffic_keys else values[0] for key, values in self.axes}

    def _check(self, point: Point) -> Traffic:
        try:
            lab = self.lab(point)
            start_plugins(lab)
            if lab.file.topology.generate is not None:  # each seed may have links of its own
                for seed in self.seeds[1:]:
                    self.lab(point, seed)
            for warning in (*lab.warnings(), *lab.run_warnings()):
                self._warned.setdefault(re.sub(r"[0-9.]+\w*", "", warning), []).append((warning, point))
            self.files.update(sources_of(lab))
            return lab.traffic
        except InputError as error:
            raise InputError(_blame(str(error), point)) from None

    def _changes(self, key: str, traffics: Sequence[Traffic]) -> bool:
        first: dict[str, Traffic] = {}
        return any(
            first.setdefault(describe(point | {key: ""}), traffic) != traffic
            for point, traffic in zip(self.points, traffics, strict=True)
        )


def start_plugins(lab: Lab) -> None:
    """Some refuse their options only as they are built."""
    for node in {id(selection): node for node, selection in lab.selections.items()}.values():
        try:
            Host(node, lab.seed, lab.registry, lab.selections[node].choices)
        except PluginError as error:
            raise lab.document.error(("plugins",), str(error)) from None


def _blame(message: str, point: Point) -> str:
    for key, value in point.items():
        for setting in (f"{key}={value}"[:200], quoted(f"{key}={value}")):
            message = message.replace(f"--set {setting}", f"--vary {setting}")
    if len(point) > 1 or (point and "--vary" not in message):
        return f"{message}\n(in the combination {describe(point)})"
    return message

"""The CSV file of `--calls`: a row for each counted call, by its first outcome, in order of arrival."""

import csv
from typing import TextIO

from agentd.model.calls import CallEvent, Change
from agentd.model.qos import COST, DELAY, JITTER, bound_on
from agentd.model.units import seconds
from agentd.network.traffic import Arrival

COLUMNS = "id,time,holding,from,to,bandwidth,max_delay,max_jitter,max_cost,established,path,delay,cause,crankbacks"


class CallLog:
    def __init__(self, file: TextIO) -> None:
        self._writer = csv.writer(file, lineterminator="\n")
        self._writer.writerow(COLUMNS.split(","))
        self._early: dict[int, list[object]] = {}
        self._next = 1

    def add(self, arrival: Arrival, outcome: CallEvent) -> None:
        call = arrival.call
        self._early[arrival.number] = [
            arrival.number,
            _time(arrival.time),
            _time(arrival.holding),
            _text(call.source),
            _text(call.destination),
            call.bandwidth,
            _time(bound_on(call.bounds, DELAY)),
            _time(bound_on(call.bounds, JITTER)),
            bound_on(call.bounds, COST),
            int(outcome.change is Change.ESTABLISHED),
            _text(" ".join(outcome.path or ())),
            _time(outcome.spent[DELAY] if outcome.spent else None),
            outcome.cause,
            outcome.crankbacks,
        ]
        while self._next in self._early:
            self._writer.writerow(self._early.pop(self._next))
            self._next += 1


def _time(duration: int | None) -> float | None:
    return None if duration is None else seconds(duration)


def _text(names: str) -> str:
    """A spreadsheet would take a name that starts with a minus for a formula."""
    return f"'{names}" if names.startswith("-") else names

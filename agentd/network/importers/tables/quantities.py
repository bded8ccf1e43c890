"""Numbers as people and spreadsheets write them, in bit/s, microseconds and km."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from statistics import median_low

from agentd.model.names import quoted
from agentd.model.units import MAX_BANDWIDTH, MAX_COST, MAX_DURATION, parse_bandwidth, parse_duration
from agentd.network.importers.records import Place, Source

_NUMBER = re.compile(r"([-+−]?[.,]?[0-9](?:[0-9.,]|[\s'’_](?=[0-9]{3}))*)([eE][-+]?[0-9]{1,3})?\s*(.*)")
_ABSENT = {"", "-", "--", "–", "—", "?", "n/a", "#n/a", "na", "n.a.", "nan", "none", "null", "unknown", "tbd", "inf"}
_ABSENT |= {"+inf", "infinity", "∞"}
_THOUSANDS = r"[-+]?[1-9][0-9]{0,2}%s[0-9]{3}"
_GROUPED = r"[-+]?[1-9][0-9]{0,2}(?:%s[0-9]{2,3})*%s[0-9]{3}(?:%s[0-9]*)?"
_COULD_BE_EITHER = {mark: re.compile(_THOUSANDS % re.escape(mark)).fullmatch for mark in ",."}
_GROUPED_BY = {
    mark: re.compile(_GROUPED % tuple(map(re.escape, (mark, mark, other)))).fullmatch for mark, other in (",.", ".,")
}
DECIMAL_COMMA = re.compile(r"[-+]?(?:[0-9]*,(?:[0-9]{1,2}|[0-9]{4,})|0,[0-9]+)(?:[eE][-+]?[0-9]+)?\s*[^0-9,.]*")

_LINE_RATES = {"t1": 1_544_000, "ds1": 1_544_000, "e1": 2_048_000, "e3": 34_368_000, "t3": 44_736_000}
_LINE_RATES |= {"ds3": 44_736_000, "fe": 10**8, "fastethernet": 10**8}
_LINE_RATES |= dict.fromkeys(("ge", "gbe", "gige", "gigabitethernet"), 10**9)
_OPTICAL_CARRIER = 51_840_000
_KM = {"km": 1, "m": 1e-3, "meter": 1e-3, "metre": 1e-3, "mi": 1.609344, "mile": 1.609344}
_SECONDS = {"ns": 1e-3, "nsec": 1e-3, "nanosec": 1e-3, "usec": 1, "microsec": 1, "millisec": 1e3}

KINDS = {"capacity": "bandwidth", "demand": "bandwidth", "delay": "time", "jitter": "time", "length": "length"}
_USUAL_UNITS = {"bandwidth": "Mbps", "time": "ms", "length": "km", "number": ""}
_MOST = {"bandwidth": MAX_BANDWIDTH, "time": MAX_DURATION, "length": 10**9, "number": MAX_COST}
_EXAMPLES = {"bandwidth": "100 or 100Mbps", "time": "5 or 5ms", "length": "120 or 120km", "number": "10"}
SURELY_BITS = 10**6
"""Bare bandwidths of this size would be terabits in Mbps."""


@lru_cache(maxsize=256)
def scale_of(kind: str, unit: str) -> float:
    """Raises ValueError, with the cure."""
    unit = re.sub(r"\s+", "", unit)
    plain = re.sub("(?<=..)s$", "", unit.lower()).removesuffix("ond")
    if re.match(r"[0-9.,x×*]|$", unit) and kind != "number":
        raise ValueError(f"{quoted(unit)} is not a unit; write it like {_USUAL_UNITS[kind]}")
    if kind == "bandwidth":
        if plain in _LINE_RATES:
            return _LINE_RATES[plain]
        unit = re.sub(r"(?i)^(k(?=ilo)|m(?=ega)|g(?=iga)|t(?=era))...", r"\1", unit)
        unit = re.sub(r"(?i)(?<=bit)s?[_p]?s(ec)?$|(?<=b)_s$", "/s", unit)
        try:
            return parse_bandwidth(f"1{unit}ps" if unit.endswith("b") else f"1{unit}")
        except ValueError as error:
            raise ValueError(str(error).removeprefix("1")) from None
    if kind == "time":
        return _SECONDS.get(plain) or parse_duration(f"1{plain if plain.endswith('sec') else unit}")
    if kind == "length" and plain in _KM:
        return _KM[plain]
    if kind == "number" and not unit:
        return 1
    raise ValueError(f"{quoted(unit)} is not a unit of it; write it like {_EXAMPLES[kind]}")


def line_rate(text: str) -> int | None:
    """Of a carrier that is named, like OC-48, STM-16 or DS3."""
    plain = re.sub(r"[\s-]", "", text.lower())
    if found := re.fullmatch(r"(oc|sts|stm)([0-9]{1,4})c?", plain):
        return int(found[2]) * _OPTICAL_CARRIER * (3 if found[1] == "stm" else 1)
    return _LINE_RATES.get(plain)


def unit_in(cell: str) -> str | None:
    """Empty for a bare number, and None for what is no number."""
    found = _NUMBER.fullmatch(cell[:100])
    return found[3] if found and not re.search("[0-9]", found[3]) else None


def is_quantity(cell: str) -> bool:
    return unit_in(cell) is not None or line_rate(cell[:30]) is not None


def is_absent(cell: str) -> bool:
    return cell.lower() in _ABSENT


class Column:
    """One quantity's cells. Together they may tell what a comma means, and what their unit is."""

    def __init__(
        self, source: Source, name: str, kind: str, cells: Iterable[str], unit: str | None, cure: str = ""
    ) -> None:
        """`cure` ends the message about a cell that is no number."""
        self._source = source
        self._name = name
        self._kind = kind
        self._cure = cure
        cells = list(cells)
        found = {cell: match for cell in set(cells) if (match := _NUMBER.fullmatch(cell[:100]))}
        numbers = [match[1] for match in found.values()]
        self._decimal = next((mark for mark in ",." if any(_decimal_mark(text) == mark for text in numbers)), None)
        self._groups_by_commas = any(_GROUPED_BY[","](text) and not _COULD_BE_EITHER[","](text) for text in numbers)
        bare = [found[cell] for cell in cells if cell in found and not found[cell][3]]
        self.has_bare_numbers = bool(bare)
        doubtful = (text for text in numbers if _COULD_BE_EITHER["."](text) and text.endswith("00"))
        self.doubtful = None if self._decimal else min(doubtful, default=None)
        """A number like 1.000, whose point is taken as decimal with nothing to show that it is."""
        self.unit = unit or _USUAL_UNITS[kind]
        if unit is None and kind == "bandwidth" and bare and median_low(map(_roughly, bare)) >= SURELY_BITS:
            self.unit = "bps"
        self._known: dict[str, float | None] = {}

    def read(self, cell: str, place: Place) -> float | None:
        if cell not in self._known:
            try:
                self._known[cell] = self._amount(cell)
            except ValueError as error:
                raise self._source.error(place, f"{quoted(self._name)} is {quoted(cell)}: {error}") from None
        return self._known[cell]

    def _amount(self, cell: str) -> float | None:
        cell = unicodedata.normalize("NFKC", cell[:100])
        if is_absent(cell):
            return None
        if self._kind == "bandwidth" and (rate := line_rate(cell)):
            return rate
        found = _NUMBER.fullmatch(cell) if len(cell) < 100 else None
        number = self._number(found[1]) if found and not re.search("[0-9]", found[3]) else ""
        if not found or not re.fullmatch(r"[-+]?[0-9]*\.?[0-9]*", number or "?"):
            raise ValueError(f"that is not a {self._kind}; write it like {_EXAMPLES[self._kind]}{self._cure}")
        amount = float(number + (found[2] or "")) * scale_of(self._kind, found[3] or self.unit)
        if amount < 0:
            raise ValueError(f"it cannot be negative; mend it{self._cure}")
        if amount > _MOST[self._kind]:
            raise ValueError(f"that is too large{f' in {found[3] or self.unit}' * bool(self.unit)}; check it")
        return amount

    def _number(self, text: str) -> str:
        text = re.sub(r"[\s'’_]", "", text).replace("−", "-")
        commas = (self._decimal or ("," if self._source.decimal_commas else ".")) == ","
        if _COULD_BE_EITHER[","](text) and (self._decimal == ",") == self._groups_by_commas:
            raise ValueError(f"the comma could mark decimals or thousands; write {_either(text)}")
        if _COULD_BE_EITHER["."](text) and commas:
            raise ValueError(f"among decimal commas, the point could mark thousands too; write {_either(text)}")
        if _GROUPED_BY[","](text) and (self._groups_by_commas or not _COULD_BE_EITHER[","](text)):
            return text.replace(",", "")
        if _GROUPED_BY["."](text) and not _COULD_BE_EITHER["."](text):
            text = text.replace(".", "")
        return text.replace(",", ".")


def _either(number: str) -> str:
    decimal = f"{number[:-4]}.{number[-3:]}0".rstrip("0" if number.endswith("0") else "").rstrip(".")
    return f"{number[:-4]}{number[-3:]} or {decimal}"


def _decimal_mark(number: str) -> str | None:
    """Where there can be no doubt of it."""
    mark = max(",.", key=number.rfind)
    return mark if mark in number and not _GROUPED_BY[mark](number) else None


def _roughly(found: re.Match[str]) -> float:
    digits = re.sub(r"[.,][0-9]{0,2}$|\.[0-9]*$", "", found[1])
    return float((re.sub("[^0-9]", "", digits) or "0") + (found[2] or ""))


def describe_unit(column: Column, given: str | None, key: str) -> str:
    """The end of a note about what was read."""
    point = f"; the point in {column.doubtful} taken as decimal" if column.doubtful else ""
    if not column.has_bare_numbers or not column.unit:
        return point
    unit = f", in {column.unit}" if given else f", with no unit: taken as {column.unit} (`{key}` changes that)"
    return unit + point


def with_unit(cell: str, unit: str) -> str:
    return f"{cell} {unit}" if unit_in(cell) == "" and not is_absent(unit) else cell

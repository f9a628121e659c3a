"""A line taken apart, and a quick way to take apart the next one like it.

Lines that differ only in the digits of their readings have those readings in the same places. So
the first is parsed, and the others are sliced, which is many times quicker.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from ..names import unused

MAX_PATTERNS = 20_000  # a few for each key or device; more are forgotten, to bound memory
_NO_DIGITS = bytes.maketrans(b"123456789", b"0" * 9)


class Line(NamedTuple):
    form: str  # json, influx, pairs, bare, row, or none for a line that makes no record
    front: dict[str, Any]  # the time and the topic, which may be blank
    payload: dict[str, Any]  # numbers are still text, unless the form is json
    tags: Sequence[str] = ()  # keys that the format declares to tell series apart
    strings: Sequence[str] = ()  # keys that it declares not to be numbers
    text: str = ""  # a payload of JSON, as it was written

    def record(self) -> dict[str, Any]:
        own, spare = self.payload, {"time": "received"} if "time" in self.payload else {}
        return {unused(spare.get(k, k), own): v for k, v in self.front.items() if v} | own


Parse = Callable[[str], Line | None]
NOTHING = Line("none", {}, {})


class Patterns:
    """Remembers where the readings stand in each pattern of line, along with the caller's notes."""

    def __init__(self) -> None:
        self._others: dict[bytes, itemgetter[Any]] = {}  # digits of no reading, as in "t1"
        self._known: dict[tuple[bytes, object], tuple[Any, itemgetter[Any]]] = {}

    def match(self, text: str) -> tuple[Any, Sequence[str]] | None:
        """The notes and the readings, if a line like this one has been learned."""
        shape = text.encode().translate(_NO_DIGITS)
        others = self._others.get(shape)
        known = self._known.get((shape, others(text))) if others else None
        return (known[0], known[1](text)[:-1]) if known else None

    def learn(self, text: str, cells: Sequence[str], notes: object) -> None:
        """`cells` are the readings in `text`. Nothing is learned if their places are in doubt."""
        rest, places = text, {}
        for cell in sorted(set(cells), key=len, reverse=True):
            if rest.count(cell) != cells.count(cell):
                return
            for number in (number for number, other in enumerate(cells) if other == cell):
                start = rest.index(cell)
                places[number] = slice(start, start + len(cell))
                rest = rest.replace(cell, "\0" * len(cell), 1)
        if len(self._known) >= MAX_PATTERNS:
            self._others, self._known = {}, {}
        digits = [place for place, mark in enumerate(rest) if mark.isdigit()]
        shape = text.encode().translate(_NO_DIGITS)
        self._others[shape] = others = itemgetter(*digits, slice(0))
        slices = itemgetter(*(places[number] for number in range(len(cells))), slice(0))
        self._known[shape, others(text)] = notes, slices

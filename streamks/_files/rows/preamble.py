"""Tell the body of the input from the settings and remarks above it, before its format is known.

A setting begins with a label that no other line has. The body's lines begin with a number or a
time, or repeat their labels, and are the ones that the sample ends with.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|//|```)")
_NUMBERED = re.compile(rf"(?!{COMMENT.pattern})\D*\d")
_LABEL = re.compile(  # the words before the first delimiter or number
    r"""[\s"'*<%!]*([^\W\d][^,;\t|:=]*?)(?: +[-+.]?\d|[,;\t|:=]|$)"""
)
_RECORD = re.compile(  # enough to be a row of data, whatever its label
    r".*?(\{.*\}|/.* [-\d.]+$|\d.*[,; \t]\"?(\d{4}-\d\d-\d\d|\d{10})"
    r"|(\d\d:\d\d|\d{10})[^,;\t]*[,;\t] ?\"?-?[\d.]+(?![\d/:-]))|(.*?[:=] ?-?\d+(?![\d:])){2}"
)
_FEWEST_LABELLED = 20  # lines with repeated labels; fewer may be a few channels' settings
_LOOKED_AT = 200  # characters of each line


class Sample(NamedTuple):
    """The first lines, and places among them."""

    lines: Sequence[str]
    rows: list[int]  # lines that look like data, or where there are none, whatever has a number
    settings: frozenset[int]  # lines with a number and a label of their own
    may_be_preamble: bool  # whether the lines with numbers could so far all be settings


def survey(lines: Sequence[str]) -> Sample:
    numbered = [place for place, line in enumerate(lines) if _NUMBERED.match(line)]
    starts = {place: lines[place][:_LOOKED_AT] for place in numbered}
    matches = {place: _LABEL.match(start) for place, start in starts.items()}
    labels = {place: m[1] for place, m in matches.items() if m and not _RECORD.match(starts[place])}
    counts = Counter(labels.values())
    settings = frozenset(place for place, label in labels.items() if counts[label] == 1)
    body = [place for place in numbered if place not in settings]
    if body and not any(place in labels for place in body[-3:]):
        plain = [place for place in body if place not in labels]
        above = frozenset(place for place in labels if place < plain[0])
        return Sample(lines, body[body.index(plain[0]) :], settings | above, False)
    few = len(body) < max(_FEWEST_LABELLED, 2 * len(settings))
    return Sample(lines, body or sorted(settings), settings, few and bool(numbered))

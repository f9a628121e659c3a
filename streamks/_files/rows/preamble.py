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
    body: list[int]  # lines that look like data
    settings: frozenset[int]  # lines with a number and a label of their own
    certain: bool = False  # whether the last lines can only be data

    @property
    def may_be_preamble(self) -> bool:
        """Whether the lines with numbers could so far all be settings."""
        enough = max(_FEWEST_LABELLED, 2 * len(self.settings))
        return bool(self.rows) and not self.certain and len(self.body) < enough

    @property
    def rows(self) -> list[int]:
        """The body, or where there is none, whatever has a number."""
        return self.body or sorted(self.settings)


def survey(lines: Sequence[str]) -> Sample:
    numbered = [place for place, line in enumerate(lines) if _NUMBERED.match(line)]
    labels = {
        place: match[1]
        for place in numbered
        if (match := _LABEL.match(lines[place], 0, _LOOKED_AT))
        and not _RECORD.match(lines[place], 0, _LOOKED_AT)
    }
    counts = Counter(labels.values())
    settings = frozenset(place for place, label in labels.items() if counts[label] == 1)
    body = [place for place in numbered if place not in settings]
    if body and not any(place in labels for place in body[-3:]):
        plain = [place for place in body if place not in labels]
        above = frozenset(place for place in labels if place < plain[0])
        return Sample(lines, [place for place in body if place >= plain[0]], settings | above, True)
    return Sample(lines, body, settings)

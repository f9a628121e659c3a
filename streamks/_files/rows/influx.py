"""InfluxDB's line protocol: ``measurement,tag=text field=1.5,other=2i 1715940000000000000``."""

from __future__ import annotations

import re
from typing import Any

from ..names import unused

_NAME = r"(?:[^\\ ,=]|\\.)++"
_VALUE = r'"(?:[^\\"]|\\.)*+"|[-+.\deE]++[iu]?|(?i:true|false|t|f)'
_LINE = re.compile(
    rf"({_NAME})((?:,{_NAME}={_NAME})*+) ((?:{_NAME}=(?:{_VALUE}),?)++)(?: (-?\d{{1,19}}))?"
)
_TAG = re.compile(rf",({_NAME})=({_NAME})")
_FIELD = re.compile(rf"({_NAME})=({_VALUE})")


def parse(line: str) -> tuple[dict[str, Any], list[str]] | None:
    """Return the point, with its numbers still as text, and the keys that name its series."""
    match = _LINE.fullmatch(line)
    if not match or not (match[2] or match[4]):  # with neither, it is any labelled line
        return None
    point: dict[str, Any] = {"time": match[4]} if match[4] else {}
    tags = []
    for key, text in [("measurement", match[1]), *sorted(dict(_TAG.findall(match[2])).items())]:
        tags.append(unused(_unescape(key), point))
        point[tags[-1]] = _unescape(text)
    for key, text in dict(_FIELD.findall(match[3])).items():
        point[unused(_unescape(key), point)] = _field(text)
    return point, tags


def _field(text: str) -> str | bool:
    if text[0] == '"':
        return _unescape(text[1:-1])
    return text[0] in "tT" if text.isalpha() else text.rstrip("iu")


def _unescape(text: str) -> str:
    return re.sub(r'\\([ ,="\\])', r"\1", text) if "\\" in text else text

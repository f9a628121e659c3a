"""InfluxDB's line protocol: ``measurement,tag=text field=1.5,other=2i 1715940000000000000``."""

import re

from ..names import unused
from .line import Line

_NAME = r"(?:[^\\ ,=]|\\.)++"
_VALUE = (
    r'"(?:[^\\"]|\\.)*+"|-?[0-9]++[iu]|[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?'
    r"|[Tt]rue|TRUE|[Ff]alse|FALSE|[tTfF]"
)
_LINE = re.compile(
    rf"((?:[^\\ ,]|\\.)++)((?:,{_NAME}={_NAME})*+) "
    rf"({_NAME}=(?:{_VALUE})(?:,{_NAME}=(?:{_VALUE}))*+)(?: (-?[0-9]{{1,19}}))?"
)
_TAG = re.compile(rf",({_NAME})=({_NAME})")
_FIELD = re.compile(rf"({_NAME})=({_VALUE})")


def parse(text: str) -> Line | None:
    """Return None also for a point that reads as well as labels, such as ``a=1 b=2``."""
    if not (match := _LINE.fullmatch(text)):
        return None
    measurement, tag_set, field_set, time = match.groups("")
    fields = dict(_FIELD.findall(field_set))
    typed = any(value[-1] in "iu" for value in fields.values())
    worded = re.search(r"=[^\d.-]", tag_set) is not None
    if sum(map(bool, (tag_set, worded, time, len(time) == 19, typed))) <= ("=" in measurement):
        return None
    point: dict[str, str | bool] = {"time": time} if time else {}
    tags = [unused("measurement", point)]
    point[tags[0]] = _unescape(measurement, " ,")
    for key, value in sorted(dict(_TAG.findall(tag_set)).items()):
        tags.append(unused(_unescape(key), point))
        point[tags[-1]] = _unescape(value)
    strings = []
    for key, value in fields.items():
        name = unused(_unescape(key), point)
        point[name] = value[0] in "tT" if value.isalpha() else value.rstrip("iu")
        if value[0] == '"':
            point[name] = _unescape(value[1:-1], '"')
            strings.append(name)
    return Line("influx", {}, point, tags, strings)


def _unescape(text: str, marks: str = " ,=") -> str:
    return re.sub(rf"\\([{marks}\\])", r"\1", text) if "\\" in text else text

"""Take apart a line that names its own readings, as serial ports and brokers give them.

Such a line is a time, then a topic or other source, then a payload. Only the payload is needed::

    10:00:00.006 -> Temperature = 21.2 *C
    node 3: temp:21.0 hum:40
    1715940000.5,living room/air,21.1
"""

import functools
import re

from ..cells.numbers import is_number
from ..cells.units import UNIT, is_familiar
from ..names import unused

_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
_WRITTEN_DAY = r"(?:[A-Z][a-z]{2},? )?(?:[A-Z][a-z]{2} +\d\d?,?|\d\d? [A-Z][a-z]{2})(?: \d{4})?"
_CLOCK = r"\d{1,6}:\d\d?(?::\d\d?(?:[.,:]\d+)?)?(?: ?[AP]M)?(?:Z| ?[+-]\d\d:?\d\d| UTC)?"
_MOMENT = rf"(?:(?:{_DAY}|{_WRITTEN_DAY})[T ,_]+)?{_CLOCK}|{_DAY}"
_ADDRESS = r"[\dA-Fa-f]{2}(?::[\dA-Fa-f]{2}){5,7}"
_TIME = re.compile(
    rf"(?!{_ADDRESS})(?:[IWED] (?=\())?[\[(]? *(?P<time>(?>{_MOMENT}|\d+(?:\.\d+)?))(?: ?ms\b)?"
    r"(?P<mark>[\])]?\s*(?:-?>|[,;|:]|- )\s*|[\])]\s*|\s++(?!bytes ))"
)
_LEVEL = re.compile(r"^([^/]*?)\[?\b(?:DEBUG|INFO|WARN(?:ING)?|ERROR)\b(?![^\s\]]*/)\]?")
TOPIC = re.compile(  # whose colons are its own: it has three levels, or a bare number follows
    r"([^\s:=,;(]*/[^\s/]*/\S*[^\s:=,;]|[^:=,;(]*/\S*[^\s:=,;](?= [-\d.]+$)) (?=[^/]*$)"
)
_SIGN = re.compile(  # after a word, as in Arduino's "Label 1:10", two numbers are no time of day
    rf'"[^"]*"|{_ADDRESS}|(?<![\w.])(?!(?<=\w )\d+:\d+(?![\d:]| ?[AP]M))(?:{_MOMENT})'
    r"|://|(?P<sign>[:=]+)"
)
_BREAK = re.compile(r"[;|\t]|,(?!\d)|,(?=\d+[^\W\d]\w*$)|\s\s")  # between a value and a label
_NUMBER = r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER}(?: ?(?:{UNIT}))?)(?:[,/ ]+|$)")
_PAIR = rf"[^\W\d]\w* {_NUMBER}( ?({UNIT}))?"  # "CO2 598 ppm RH 40", but not "shed 1 temp 21"
_UNSIGNED = re.compile(rf"(?=\w+ -?\d+(\.\d|%| \S+ [^\W\d]\w* ))({_PAIR})(,? {_PAIR})+")
_BYTES = re.compile(r"(?=.*[A-F])[\dA-F]{1,2}(?: [\dA-F]{1,2}){5,}")  # a probe's address
_MARKS = " \t,;|>-*'\""

Fields = dict[str, str]


def split_time(line: str) -> tuple[str, str, str]:
    """The time in front, the marks after it, and the rest. The first two may be empty."""
    match = _TIME.match(line)
    return (match["time"], match["mark"], line[match.end() :]) if match else ("", "", line)


def moment(text: str) -> str:
    """The first time of day in `text`, with any date, or an empty string."""
    return next((found for found in re.findall(_MOMENT, text[:1000]) if found.count(":") > 1), "")


@functools.lru_cache(maxsize=4096)
def source(text: str) -> Fields | None:
    """Name what stands before a payload, or return None if it is some cells of a table."""
    text = _LEVEL.sub(r"\1", text)
    text = re.sub(r"^[-:|>\s]+ ", "", text) if "/" in text else text.strip(_MARKS + ":[]")
    if "/" not in text and any(map(is_number, re.split(r"[,;|\t]", text))):
        return None
    return {"topic" if "/" in text else "source": text.strip(" \t,;|:[]")} if text else {}


def pairs(text: str) -> tuple[str, Fields] | None:
    """Read ``name:value`` or ``name = value unit``, one or several. Also return what leads them.

    >>> pairs("node 3: Heat index = 20.5 *C rh:40%")
    ('node 3', {'Heat index': '20.5 *C', 'rh': '40%'})
    """
    text = re.sub(r" (?=-?\d)", ":", text) if _UNSIGNED.fullmatch(text) else text
    signs = [match for match in _SIGN.finditer(text) if match["sign"]]
    if not signs or re.search(r"[{}]|^[-\d.:]+$", text):
        return None
    lead, label = "", text[: signs[0].start()]
    fields: Fields = {}
    for sign, end in zip(signs, [*(sign.start() for sign in signs[1:]), None], strict=True):
        between = text[sign.end() : end].strip()
        value, following = (between, "") if end is None else _split_label(between)
        heads = not fields and re.search(r"(\W\d+|/\S+)\s*$", label) and between[:1].isalpha()
        if heads and end is not None and not _BREAK.search(between):
            value, following = "", between
        if not fields and (value or end is None):
            tight = sign[0] == "=" and not text[sign.start() - 1].isspace()
            more, label = _split_lead(label.strip(), one_word=tight)
            lead = f"{lead} {more}"
        if not fields and not value and end is not None:
            lead = f"{lead} {label}"  # as in "node 3: temp=21"
        elif name := label.strip(_MARKS):
            _add(fields, name, value)
        label = following
    return (lead.strip(), fields) if fields else None


def bare(text: str) -> tuple[str, Fields] | None:
    """Read a topic and then a number or several; or a word, if the topic has a slash."""
    for gap in re.finditer(r"[ ,;\t]+", text[:1000]):
        topic, payload = text[: gap.start()], text[gap.end() :]
        numbered = re.fullmatch(r"\d\d? -?\d+\.\d+", payload)  # as in "shed/probe 1 21.5"
        within = re.match(r"\d+/\S* ", payload)  # as in "shed/bay 1/2 21.5"
        if re.search(r"[^\W\d]", topic) and not (numbered or within) and _quantities(payload):
            return topic, _add({}, "value", payload)
    word = re.fullmatch(r"([^\s,;]*/[^,;\t]*)[ ,;\t]([^\s/]+)", text[:1000])
    return (word[1], {"value": word[2]}) if word else None


def _split_lead(text: str, *, one_word: bool) -> tuple[str, str]:
    """Part the first label from a topic or a source before it."""
    marked = re.fullmatch(r"(.*(?:[,;|\t>]| - |^\[.*?\]|\w/\S+ (?![(\[])))([^/]*\w[^/]*)", text)
    if marked and "(" not in marked[1]:
        return marked[1], marked[2]
    lead, _, label = text.rpartition(" ")
    return (lead, label) if one_word and label[:1].isalpha() else ("", text)


def _split_label(text: str) -> tuple[str, str]:
    """Part a value and its unit from the label of the next."""
    if whole := re.match(rf'"[^"]*"|{_ADDRESS}|{_MOMENT}', text):
        return whole[0], text[whole.end() :]
    if breaks := list(_BREAK.finditer(text)):
        return text[: breaks[-1].start()], text[breaks[-1].end() :]
    words = text.split(" ")
    taken = min(1, len(words) - 1)
    while taken < len(words) - 1 and (
        is_number(words[taken]) or (is_familiar(words[taken]) and words[taken - 1][-1].isdigit())
    ):
        taken += 1
    return " ".join(words[:taken]), " ".join(words[taken:])


def _quantities(text: str) -> list[str]:
    """The numbers, each with its unit, that make up `text`; none if there is anything else."""
    if " " not in text and is_number(text) and not re.fullmatch(r"\d+(,\d+){2,}", text):
        return [text]
    found, place = [], 0
    while match := _QUANTITY.match(text, place):
        found.append(match[1])
        place = match.end()
    if place == len(text) and not re.fullmatch(r"-?\d+,\d+ ?\D*", text):
        return found
    return [text] if is_number(text) else []


def _add(fields: Fields, name: str, value: str) -> Fields:
    """Several numbers under one label become ``name``, ``name_2`` and so on."""
    value = " ".join(value.split()).strip(",;|")
    remarked = re.match(rf"{_NUMBER}(?: ?(?:{UNIT}))?(?= [^\d]*$)", value)  # "21.5 C (normal)"
    cells = _quantities(value) or [remarked[0] if remarked else value.strip('"')]
    name = unused(name, fields)
    for number, cell in enumerate([value] if _BYTES.fullmatch(value) else cells, 1):
        fields[unused(f"{name}_{number}", fields) if number > 1 else name] = cell
    return fields

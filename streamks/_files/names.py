"""What a column's name says about it."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Container, Iterable

_TIME_WORD = (
    r"time|date|date ?time|time ?stamp|ts|epoch|unix ?(time)?|elapsed|uptime|millis|micros"
    r"|zeit|zeitstempel|datum|uhrzeit|temps|heure|fecha|hora|tiempo|tijd|时间|時刻|日時|время"
)
_TIME_UNIT = r"s|secs?|seconds|ms|us|μs|ns|mins?|minutes|h|hours|days?|year"
_TIME = re.compile(
    rf"((unix|epoch|elapsed|utc|local|event|sample|log) )?({_TIME_WORD}|t(?= (s|ms|us|ns|sec)$))"
    rf"( (in )?({_TIME_UNIT}|{_TIME_WORD}|utc|local))*|seconds|secs?|ms|minutes|hours|day|year"
    r"|(created|updated|recorded|received|measured)( at)?|last (changed|updated|seen)"
    r"|tst|x value"
)
_PLACE = r"device|dev|node|station|host|mote|channel|chan|site"  # their numbers are labels
_THING = (  # whereas a number under one of these may as well be its reading
    rf"{_PLACE}|sensor|probe|room|zone|unit|meter|logger|machine|asset|tank|pump|motor|inverter"
    r"|cell|cpu|gpu|core|port|pin|slave|module|beacon|anchor|tag|equipment|instrument|sensore|gerät"
)
_DEVICE = re.compile(
    rf"topic|entity( id)?|mac( address)?|dev ?eui|serial (no|number)"
    rf"|(.* )?({_THING}|location|series|metric) ?"
    r"(id|name|no|nr|num|number|addr|address|serial|uuid)"
)
_NUMBERED = re.compile(rf"(.* )?id|index|{_PLACE}|addr|address|serial|sn|model")
_WORDED = re.compile(
    rf"(.* )?({_THING}|name|location|place|source|metric|variable|parameter|quantity|series"
    r"|field|measurement|instance|uuid|rom|ip|interface)"
)
_EVENT_ID = re.compile(
    r"(.* )?(msg|message|packet|frame|row|record|event|seq|sample|reading|entry|log|request|trace"
    r"|session|run|batch|job|gateway|user|operator|file|error|state|status|mode|step) ?(id|name)"
)
_NOTE = re.compile(r"(.* )?(note|comment|remark|annotation|message|msg|description|bemerkung)s?")
_STATE = re.compile(
    r"(.* )?(state|status|mode|flag|event|quality|condition|weather|level|severity|alarm|result"
    r"|action|activity|stage|step|shift|operator|direction|dir|trend|weekday|month|category|class"
    r"|summary|count|counter|sample|tick|seq|n|i|[nμum]sec|nanos|frac(tion)?|zustand)s?"
)
_LABEL = re.compile(
    r"(.* )?id|index|row|unnamed \d+|seq|serial|record|table|protocol|qos|retain|mid|payloadlen"
)
_FLAG = re.compile(r"(.* )?(ok|flag|valid|low|alarm|error|fault|status)|(is|has) .*|battery|button")


def fold(name: str) -> str:
    """The form in which names are compared: case, outer spaces and accent encoding aside."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


@functools.lru_cache(maxsize=4096)
def words(name: str) -> str:
    """The lower-case words of a name, or of the last part of ``outer.inner``."""
    last_part = re.sub(r"^\w+\.(?=\w+$)", "", name[:100])
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", last_part))))


def names_time(name: str) -> bool:
    forms = words(name), words(re.split(r"[\[(]", name)[0])
    return name == "t" or any(map(_TIME.fullmatch, forms))  # T is a temperature


def may_name_temperature(name: str) -> bool:
    return fold(name) in ("t", "temps")


def names_device(name: str) -> bool:
    """Whether this name can only be that of a device's identifier."""
    return _DEVICE.fullmatch(words(name)) is not None


def names_identifier(name: str, *, numeric: bool) -> bool:
    """Whether cells under this name, if they recur, tell series apart."""
    if _EVENT_ID.fullmatch(words(name)) or words(name) == "unit":
        return False
    worded = not numeric and _WORDED.fullmatch(words(name))
    return bool(worded or _NUMBERED.fullmatch(words(name)) or names_device(name))


def names_thing(name: str) -> bool:
    """Whether whole numbers under this name may say which of several things is meant."""
    return bool(re.fullmatch(_THING, words(name))) or names_identifier(name, numeric=True)


def names_note(name: str) -> bool:
    return _NOTE.fullmatch(words(name)) is not None


def names_state(name: str) -> bool:
    """Whether this column says how things stand, and so never which series a row is of."""
    return names_note(name) or any(p.fullmatch(words(name)) for p in (_STATE, _EVENT_ID))


def names_label(name: str) -> bool:
    """Whether numbers under this name are labels, not measurements."""
    return name == "#" or _LABEL.fullmatch(words(name)) is not None or names_device(name)


def names_reading(name: str) -> bool:
    """Whether a log of many series may keep all their readings, and states too, under this name."""
    return words(name) in ("value", "state", "reading", "payload", "column3")


def names_flag(name: str) -> bool:
    return _FLAG.fullmatch(words(name)) is not None


def find(wanted: str, names: Iterable[str]) -> str | None:
    """The name that a flag means: an exact match, or else one in another letter case."""
    matches = [name for name in names if fold(name) == fold(wanted)]
    return wanted if wanted in matches else next(iter(matches), None)


def unused(name: str, taken: Container[str]) -> str:
    """`name`, numbered if need be so that it is not among `taken`."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}_{number}"
    return candidate

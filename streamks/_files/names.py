"""What a column's name says about it."""

from __future__ import annotations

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
)
_DEVICE = re.compile(r"(.* )?(id|device|sensor|topic|host|node|station|room|location|tag|name)")
_LABEL = re.compile(r"(.* )?id|index|row|unnamed \d+|seq|serial|record")


def fold(name: str) -> str:
    """The form in which names are compared: case, outer spaces and accent encoding aside."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _words(name: str) -> str:
    last_part = re.sub(r"^\w+\.(?=\w+$)", "", name[:100])
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", last_part))))


def names_time(name: str) -> bool:
    forms = _words(name), _words(re.split(r"[\[(]", name)[0])
    return name == "t" or any(map(_TIME.fullmatch, forms))  # T is a temperature


def names_device(name: str) -> bool:
    return _DEVICE.fullmatch(_words(name)) is not None


def names_label(name: str) -> bool:
    """Whether numbers under this name are labels, not measurements."""
    return name == "#" or _LABEL.fullmatch(_words(name)) is not None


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

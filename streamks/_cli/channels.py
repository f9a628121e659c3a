"""One smoother for each device and column, and the file that they are saved in."""

from __future__ import annotations

import dataclasses
import json
from pathlib import Path
from typing import Any

from .. import Smoother
from .._files.cells.times import TimeMemory
from .._files.output.atomic import replacing
from .._files.report import InputError
from .flags import flag, in_flag_terms

STATE_FORMAT = 1
MAX_DEVICES = 10_000
MAX_CHANNELS = 20_000  # devices times columns; each takes about 18 KB by default

Key = tuple[str | None, str]  # device, column


class Channels:
    """The smoothers, made as their channels appear, with all else that a restart needs."""

    def __init__(self, options: dict[str, Any]) -> None:
        try:
            self._every_option = Smoother(**options).to_dict()["options"]
        except (TypeError, ValueError) as error:
            raise InputError(in_flag_terms(error)) from None
        self.clock = TimeMemory()
        self._options = options
        self._columns: dict[str, str | None] | None = None  # those of the time and the device
        self._smoothers: dict[Key, Smoother] = {}
        self._keys: set[Key] = set()

    def __getitem__(self, key: Key) -> Smoother:
        if key not in self._smoothers:
            self._smoothers[key] = Smoother(**self._options)
        return self._smoothers[key]

    def admit(self, keys: list[Key]) -> None:
        """Refuse a batch that would pass the limits, before any of it is counted."""
        if self._keys.issuperset(keys):
            return
        self._keys.update(keys)
        if len({device for device, _ in self._keys}) > MAX_DEVICES:
            raise InputError(f"more devices than the limit of {MAX_DEVICES:,}; check --by")
        if len(self._keys) > MAX_CHANNELS:
            raise InputError(
                f"devices times columns is over the limit of {MAX_CHANNELS:,}; narrow it with --on"
            )

    def bind(self, time: tuple[str, ...], by: str | None) -> None:
        """Record the time and device columns, which must be those of any loaded state."""
        columns = {"time": ",".join(time) or None, "by": by}
        _require_same(self._columns or columns, columns)
        self._columns = columns

    def save(self, path: str) -> None:
        state = {
            "streamks_state": STATE_FORMAT,
            "options": self._every_option,
            "columns": self._columns,
            "clock": dataclasses.asdict(self.clock),
            "channels": [
                {"device": device, "column": column, "smoother": smoother.to_dict()}
                for (device, column), smoother in self._smoothers.items()
            ],
        }
        with replacing(path) as file:
            file.write(json.dumps(state, allow_nan=False, separators=(",", ":")).encode())

    def load(self, path: str) -> None:
        """Resume from `path`, unless it is missing or empty."""
        text = Path(path).read_bytes() if Path(path).is_file() else b""
        try:
            if text:
                self._restore(json.loads(text))
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            cause = f"no {error}" if isinstance(error, KeyError) else error
            raise InputError(
                f"--state: cannot resume from {path} ({cause}); name a new file to start afresh"
            ) from None

    def _restore(self, state: dict[str, Any]) -> None:
        if state["streamks_state"] > STATE_FORMAT:
            raise ValueError("it was saved by a newer streamks")
        _require_same(state["options"], self._every_option)
        self._columns = {name: state["columns"][name] for name in ("time", "by")}
        self.clock = TimeMemory(**state["clock"])
        for channel in state["channels"]:
            key = channel["device"], channel["column"]
            self._smoothers[key] = Smoother.from_dict(channel["smoother"])
        self._keys = set(self._smoothers)


def _require_same(saved: dict[str, Any], now: dict[str, Any]) -> None:
    def show(value: object) -> object:
        return "not set" if value is None else value

    differences = [
        f"{flag(name)} was {show(value)} and is now {show(now.get(name))}"
        for name, value in saved.items()
        if value != now.get(name)
    ]
    if differences:
        raise InputError(
            f"--state was saved under other options: {'; '.join(differences)}. "
            "Use the same options, or a new state file"
        )

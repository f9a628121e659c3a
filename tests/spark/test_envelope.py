"""A key's saved state. Run as a script, this writes the fixture for the present format."""

from pathlib import Path

import numpy as np
import pytest

from streamks._inputs.options import check_options
from streamks._inputs.times import Timeline
from streamks._live.channel import Channel
from streamks.spark import _envelope
from streamks.spark._plan import Plan

FOLDER = Path(__file__).parent
PLAN = Plan(("sensor",), "time", "timestamp", ("température",), ("value",), check_options(), None)
TIMELINE = Timeline("naive", 1_700_000_000)
TIMES = np.arange(220.0)
TRUTH = 20 + 0.05 * TIMES
READINGS = TRUTH + np.random.default_rng(0).normal(0, 0.3, len(TIMES))


def save():
    channel = Channel(PLAN.options)
    channel.run(TIMES[:200], READINGS[:200], TIMELINE)
    return _envelope.dump(PLAN.settings, TIMELINE, {"température": channel})


def load(saved, **changes):
    channel = Channel(PLAN.options)
    return _envelope.load(saved, PLAN.settings | changes, {"température": channel}), channel


@pytest.mark.parametrize("version", range(1, _envelope.FORMAT + 1))
def test_every_format_still_opens(version):
    timeline, channel = load((FOLDER / f"state-format-{version}.bin").read_bytes())
    assert timeline == TIMELINE
    resumed = channel.run(TIMES[200:], READINGS[200:], timeline)
    np.testing.assert_allclose(resumed.value, TRUTH[200:], atol=0.4)
    np.testing.assert_allclose(resumed.noise, 0.3, rtol=0.5)


def test_damage_anywhere_is_refused():
    saved = save()
    start = 15  # gzip's header has bytes that mean nothing
    for at in [*range(5), *range(start, len(saved), 7)]:
        for damaged in (saved[:at], saved[:at] + bytes([saved[at] ^ 0x55]) + saved[at + 1 :]):
            with pytest.raises(ValueError, match="the checkpoint's state"):
                load(damaged)


@pytest.mark.parametrize("at", [3, 4], ids=["envelope", "tape"])
def test_a_newer_format_asks_for_an_upgrade(at):
    saved = bytearray(save())
    saved[at] += 1
    with pytest.raises(ValueError, match=f"format version {saved[at]}, .* upgrade streamks"):
        load(saved)


def test_each_changed_setting_is_named():
    message = "time_type was 'timestamp' and is now 'bigint'; halfwidth was None and is now 5.0"
    with pytest.raises(ValueError, match=message):
        load(save(), time_type="bigint", halfwidth=5.0)


if __name__ == "__main__":
    (FOLDER / f"state-format-{_envelope.FORMAT}.bin").write_bytes(save())

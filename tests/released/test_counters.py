"""Saved counters, which `format-3.tar.xz` lacks. Never rewrite their fixture."""

import json
import lzma
from pathlib import Path

import numpy as np
import pytest

from streamks import Smoother

FIXTURE = Path(__file__).with_name("format-3-counters.json.xz")
SAVED = 300  # readings
PLACES = np.arange(SAVED + 12)
NOISE = np.random.RandomState(0).poisson(4, len(PLACES))
# The options, the totals and their true rate.
CASES = {
    "in a dip": ({}, np.where((PLACES - 299) // 2 == 0, 0, 900 + np.cumsum(NOISE)), 4),
    "in a reset": ({"valid": [0, 1e6]}, (np.cumsum(NOISE) - NOISE[:298].sum() - 1) % 4096, 4),
    "between ticks": ({"lag": 3}, np.floor(50 + 0.07 * PLACES), 0.07),
}


@pytest.mark.parametrize("name", CASES)
def test_a_counter_goes_on_with_its_total_and_its_rate(name):
    options, totals, rate = CASES[name]
    restored = Smoother.from_dict(json.loads(lzma.decompress(FIXTURE.read_bytes()))[name])
    steady = Smoother(counter=True, **options)
    assert repr(restored) == repr(steady)
    got, wanted = restored.update_many(totals[SAVED:]), steady.update_many(totals)
    assert np.array_equal(got.value, wanted.value[SAVED:])
    assert np.array_equal(got.status, wanted.status[SAVED:])
    assert got.slope == pytest.approx(rate, rel=0.15)

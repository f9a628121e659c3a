"""Limits, angles, silence and the fields for monitoring."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from two_sided.signals import coverage, noise, rms, typical

from streamks import smooth
from streamks._two_sided import pieces

pytestmark = pytest.mark.filterwarnings("error")
each_selector = pytest.mark.parametrize("selector", ["blend", "plugin", "asr", "rice"])
INDEX = np.arange(2000)


def turned(error):
    return (error + 180) % 360 - 180


def test_bounds_hold_the_value_and_leave_the_readings_alone():
    y = 3 * np.sin(INDEX / 100) + noise(2000)
    free, out = smooth(y), smooth(y, bounds=(0, 2))
    assert out.value.tolist() == np.clip(free.value, 0, 2).tolist()
    assert out.slope.tolist() == np.where(out.value == free.value, free.slope, 0).tolist()
    assert smooth(y, bounds=(None, 2)).value.tolist() == np.minimum(free.value, 2).tolist()
    assert smooth(y, bounds=(0, None)).value.tolist() == np.maximum(free.value, 0).tolist()


@pytest.mark.parametrize(("wrap", "low"), [(360, 0), ((-180, 180), -180)])
@pytest.mark.parametrize("scatter", [12, 45])
def test_an_angle_about_the_seam(wrap, low, scatter):
    signal = low + 20 * np.sin(INDEX / 100)
    y = (signal + scatter * noise(2000) - low) % 360 + low
    y[::97] += 180
    out = smooth(y, wrap=wrap)
    assert rms(turned(out.value - signal)) < scatter / 6
    assert ((low <= out.value) & (out.value < low + 360)).all()
    assert np.abs(out.slope).max() < 1


@pytest.mark.parametrize("rate", [3, 14, -30, 120])
def test_a_spinning_shaft(rate):
    out = smooth((rate * INDEX + 5 * noise(2000)) % 360, wrap=360)
    assert rms(turned(out.value - rate * INDEX)) < 1
    assert out.slope == pytest.approx(rate, abs=0.1)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_codes_are_missing_readings(dtype):
    y = noise(300).astype(dtype)
    coded, blank = y.copy(), y.copy()
    coded[50:70], coded[200], blank[50:70], blank[200] = -999.9, 85, np.nan, np.nan
    out, expected = smooth(coded, missing_values=[-999.9, 85]), smooth(blank)
    assert out.value.tolist() == expected.value.tolist()
    assert out.status.tolist() == expected.status.tolist()
    assert coded[200] == 85


def test_a_sensor_that_reports_on_change_is_held_all_night():
    day = 3000 * np.maximum(np.sin(2 * np.pi * INDEX / 800), 0)
    y = np.round(day * (1 + 0.03 * noise(2000)))
    y[1:][np.diff(y) == 0] = np.nan
    out, night = smooth(y, silence="hold"), np.isnan(y) & (day == 0)
    assert np.abs(out.value[night]).max() < 1
    assert (out.slope[night] == 0).all()
    assert (out.status[night] == "missing").all()
    assert rms(out.value - day) < 15


def test_a_held_value_goes_stale_only_past_max_gap():
    y = [None, *[5.0] * 20, 90, *[None] * 500]
    assert smooth(y, silence="hold").value[21:].tolist() == [90] * 501
    out = smooth(y, silence="hold", max_gap=100)
    assert out.status.tolist() == ["stale"] + ["ok"] * 21 + ["missing"] * 100 + ["stale"] * 400


@each_selector
@pytest.mark.parametrize("way", [1, -1])
def test_a_trend_levels_off_in_a_run_of_missing_readings(selector, way):
    y = np.r_[500 + 2 * noise(30), 470, 400, 310, 200, [np.nan] * 45]
    out = smooth(y[::way], selector=selector, outliers="keep")  # or the fall may pass for strays
    value, slope, stderr = (field[::way][34:] for field in (out.value, out.slope, out.stderr))
    assert 0 < value.min() <= 200 + 1e-9  # a fit through the last reading rounds either way
    assert (slope[10:] == 0).all()
    assert (np.diff(stderr) > 0).all()


@pytest.mark.parametrize("height", [5, 1e4])
@pytest.mark.parametrize("length", [8, 20])
def test_min_halfwidth_is_a_floor_however_large_the_excursion(height, length):
    y = 0.1 * noise(2000)
    y[900 : 900 + length] += height
    assert smooth(y, min_halfwidth=400).value.max() < 1.2 * height * length / 400


def test_a_lasting_step_stays_sharp_under_min_halfwidth():
    signal = 5.0 * (INDEX >= 900)
    assert smooth(signal + 0.1 * noise(2000), min_halfwidth=400).value == pytest.approx(
        signal, abs=0.1
    )


@each_selector
@pytest.mark.parametrize("period", [100, 700])
def test_derivatives_of_a_sine(selector, period):
    phase = 2 * np.pi * INDEX / period
    slope, bent = 2 * np.pi / period * np.cos(phase), np.abs(np.sin(phase)) > 0.5

    def measure(seed):
        out = smooth(np.sin(phase) + 0.3 * noise(2000, seed), selector=selector)
        width = rms(out.slope_stderr) / rms(out.slope - slope)
        signs = np.mean((out.curvature * np.sin(phase))[bent] < 0)
        return coverage(out.slope, slope, out.slope_stderr), width, signs

    covered, width, signs = typical(measure)
    assert covered > 0.9
    assert width < 2.5
    assert signs > 0.97


def test_surprise_is_the_error_of_a_fit_without_the_reading():
    y = np.sin(INDEX / 100) + 0.3 * noise(2000)
    out, without = smooth(y, halfwidth=9), y.copy()
    without[700] = np.nan
    error = y[700] - smooth(without, halfwidth=9).value[700]
    own_weight = 1 / np.sum(1 - (np.arange(-9, 10) / 9) ** 2)
    assert out.surprise[700] == pytest.approx(
        error * np.sqrt(1 - own_weight) / out.noise[700], abs=0.15
    )


@pytest.mark.parametrize("outliers", ["auto", "keep"])
def test_surprise_is_standard_normal_but_for_spikes(outliers):
    y = np.sin(INDEX / 30) + 0.1 * noise(2000)
    y[500], y[900] = y[500] - 2, np.nan
    surprise = smooth(y, outliers=outliers).surprise
    assert surprise[500] < (-10 if outliers == "auto" else -7)  # if kept, it draws the fit to it
    assert np.flatnonzero(np.isnan(surprise)).tolist() == [900]
    assert [surprise[1000:].mean(), surprise[1000:].std()] == pytest.approx([0, 1], abs=0.08)


def test_a_series_with_its_index_as_the_time():
    index = pd.date_range("2024-03-31", periods=300, freq="min", tz="Europe/Paris")
    series = pd.Series(np.arange(300.0), index)
    out = smooth(series, series.index)
    assert out.slope == pytest.approx(1 / 60)
    assert (pd.to_datetime(out.time, utc=True) == index).all()


def test_the_seams_of_a_long_record_do_not_show(monkeypatch):
    index = np.arange(9000)
    y = np.sin(index / 50) + 0.2 * noise(9000)
    y[2990:3010], y[5900:6100], y[3100] = np.nan, np.nan, 50
    whole = smooth(y)
    monkeypatch.setattr(pieces, "PIECE", 3000)
    monkeypatch.setattr(pieces, "OVERLAP", 300)
    pieced = smooth(y)
    assert pieced.status.tolist() == whole.status.tolist()
    # A piece may weigh its fits otherwise at a few readings. A seam would spoil hundreds.
    assert 0 < np.nanquantile(np.abs(pieced.value - whole.value) / whole.stderr, 0.995) < 1
    fixed = smooth(y, halfwidth=200).value
    monkeypatch.undo()
    assert fixed == pytest.approx(smooth(y, halfwidth=200).value, abs=1e-9, nan_ok=True)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(-1e6, 1e6) | st.integers(0, 3) | st.none(), st.integers(1, 40))),
    st.sampled_from([{"wrap": 3}, {"bounds": (0, 3)}]),
    st.sampled_from(["trend", "hold"]),
    st.sampled_from(["auto", True]),
    st.sampled_from([1, 7]),
)
def test_any_runs_of_readings_stay_in_their_domain(runs, domain, silence, correlated, ties):
    y = [value for value, length in runs for _ in range(length)]
    out = smooth(y, np.arange(len(y)) // ties, silence=silence, correlated=correlated, **domain)
    known = out.status != "stale"
    assert ((out.value[known] >= 0) & (out.value[known] <= 3)).all()
    assert (np.isfinite([out.stderr, out.slope_stderr]) == known).all()
    assert np.isnan(out.surprise).tolist() == [value is None for value in y]

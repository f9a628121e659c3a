"""Which columns are used, and what is written."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import streamks
from streamks import Smoother
from streamks._files import source


def csv_text(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        ("temp,when\n1,2024-01-01\n2,2024-01-02\n", "smoothing temp; time: when (dates)"),
        ("Time (s),T\n0,20\n1,21\n", "smoothing T; time: Time (s) (numbers)"),
        ("T,rh\n20,40\n21,41\n", "smoothing T, rh; time: none"),
        ("response_time,load\n1,4\n2,5\n", "smoothing response_time, load; time: none"),
        ("1710000000,5\n1710000001,6\n", "smoothing column2; time: column1 (epoch seconds)"),
        (",sensor_id,ts,v\n0,7,1710000000000,5\n", "series); time: ts (epoch milliseconds)"),
        ("time,450,500\n0,1,2\n1,3,4\n", "smoothing 450, 500; time: time"),
        ("t,v,v,note,spare\n0,1,2,a,\n1,3,4,b,\n", "smoothing v, v_2; time: t"),
        ("t,v\n0,unavailable\n1,5\n", "smoothing v; time: t"),
        ('time,"Temp\n(°C)"\n0,1\n', "smoothing Temp (°C); time: time"),
        ("TIMESTAMP,RECORD,AirT\nTS,RN,Deg C\n2024-01-01,0,3\n", "smoothing AirT; time: TIMESTAMP"),
        ("year,month,v\n2020,1,4\n2020,2,5\n", "smoothing v; time: year and month"),
        ("Datum;v\n12. Mär 2024 10:00;1,5\n", "Datum, which begins '12. Mär 2024 10:00', does not"),
        ("21,5\n21,7\n", "if it is one, pass --delimiter semicolon"),
        ("21,5\n22\n22,1\n21\n21,2\n", "smoothing value; time: none"),
        ("t,unit,v\n0,a,1\n0,b,9\n1,a,1\n1,b,9\n", "smoothing v for each unit"),
        ("512 498\n510 499\n", "smoothing column1, column2; time: none"),
    ],
)
def test_it_says_what_it_chose(smooth_file, text, choice):
    assert choice in smooth_file(text).err


def test_flags_take_any_letter_case_or_a_number(smooth_file, signal_and_times):
    y, _ = signal_and_times
    x = np.arange(200) ** 1.5
    text = csv_text(Depth=x, Temp=y, Other=y)
    result = smooth_file(text, "--time", "DEPTH", "--on", "temp")
    assert list(result.rows[0]) == ["Depth", "Temp", "Other", "Temp_smooth"]
    assert_array_equal(result.column("Temp_smooth"), Smoother().update_many(y, x).value)
    assert smooth_file(text, "--time", "1", "--on", "2").out == result.out


def test_time_none_counts_rows(smooth_file, signal_and_times):
    y, t = signal_and_times
    result = smooth_file(csv_text(time=t, v=y), "--time", "none")
    assert_array_equal(result.column("v_smooth"), Smoother().update_many(y).value)


def test_by_keeps_a_smoother_for_each_device(smooth_file, signal_and_times, monkeypatch):
    y, t = signal_and_times
    device = np.random.default_rng(1).choice(["a", "b", "c"], 200)
    text = csv_text(time=t, device=device, v=y)
    monkeypatch.setattr(source, "CHUNK_BYTES", 700)
    result = smooth_file(text, "--by", "Device")
    assert [row["device"] for row in result.rows] == device.tolist()
    for name in "abc":
        own = device == name
        alone = Smoother().update_many(y[own], t[own]).value
        assert_array_equal(result.column("v_smooth")[own], alone)


@pytest.mark.parametrize(
    "options",
    [
        {"selector": "plugin", "window": 64, "reselect_every": 8},
        {"halfwidth": 900, "outliers": "keep"},
        {"min_halfwidth": 600, "max_halfwidth": 3000, "max_gap": 200},
        {"lag": 3},
    ],
)
def test_options_and_extras_are_the_librarys(smooth_file, signal_and_times, options):
    y, t = signal_and_times
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    extras = ["slope", "curvature", "stderr", "halfwidth", "noise"]
    result = smooth_file(csv_text(time=t, v=y), *flags, "--extras", ",".join([*extras, "status"]))
    expected = Smoother(**options).update_many(y, t)
    assert_array_equal(result.column("v_smooth"), expected.value)
    for extra in extras:
        assert_array_equal(result.column(f"v_{extra}"), getattr(expected, extra))
    assert [row["v_status"] for row in result.rows] == list(expected.status)


def test_two_sided(smooth_file, signal_and_times, monkeypatch):
    y, t = signal_and_times
    monkeypatch.setattr(source, "CHUNK_BYTES", 700)
    result = smooth_file(csv_text(time=t, v=y), "--two-sided", "--extras", "stderr")
    expected = streamks.smooth(y, t)
    assert_array_equal(result.column("v_smooth"), expected.value)
    assert_array_equal(result.column("v_stderr"), expected.stderr)


def test_a_sensor_that_wakes_after_the_header_is_written(smooth_file, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 100)
    result = smooth_file(csv_text(t=range(50), a=[1] * 50, b=["unavailable"] * 49 + [7]))
    assert result.column("b_smooth")[-1] == pytest.approx(7)


def test_a_row_may_leave_off_its_text(smooth_file):
    rows = smooth_file("t,v,note\n0,1,x\n1,2\n2,3,y\n3,4,z\n").rows
    assert [row["note"] for row in rows] == ["x", "", "y", "z"]


def test_existing_columns_are_never_overwritten(smooth_file):
    row = smooth_file("v,v_smooth\n1,9\n", "--on", "v").rows[0]
    assert row == {"v": "1", "v_smooth": "9", "v_smooth_2": "1.0"}
    record = smooth_file('{"v":1,"v_smooth":9}\n', "--on", "v").records[0]
    assert record == {"v": 1, "v_smooth": 9, "v_smooth_2": 1}


def test_formulas_are_escaped_and_negative_numbers_are_not(smooth_file):
    notes = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\tx", "-4.5e-3", "fine"]
    text = csv_text(**{"=note": notes, "v": [-1.5] * 7})
    rows = smooth_file(text).rows
    assert [row["'=note"] for row in rows] == ["'" + note for note in notes[:5]] + notes[5:]
    assert {(row["v"], row["v_smooth"]) for row in rows} == {("-1.5", "-1.5")}
    assert [row["=note"] for row in smooth_file(text, "--no-escape").rows] == notes

"""Units, codes for missing readings, and columns of numbers that are not smoothed."""

import numpy as np
import pytest
from cli.logs import Log
from numpy.testing import assert_allclose

from streamks import Smoother

UNITS = [" MiB", "W", " °C", "ºC", " deg C", "%RH", " % RH", " m/s²", " m3/h", " µg/m³", " kΩ"]


@pytest.mark.parametrize("unit", [*UNITS, " cmH2O", "dBm", " l/min", " /s", "e0 V", " градусов"])
def test_any_unit(smooth_file, unit):
    log = Log()
    log.check(smooth_file(log.text(f"time,v\n{{t}},{{y}}{unit}")), "v")
    log.check(smooth_file(log.text(f"{{y}}{unit}")), "value", timed=False)


@pytest.mark.parametrize(
    ("unit", "other", "size"),
    [("mV", "V", 1000), ("MiB", "GiB", 1024), ("", "k", 1000), ("s", "min", 60), ("°C", "C", 1)],
)
@pytest.mark.parametrize("form", ["v\n{}", "v = {}"])
def test_a_change_of_prefix_is_converted(smooth_any, unit, other, size, form):
    log = Log()
    result = smooth_any(
        log.text(form.format(f"{{y / [1, {size}][i % 5 == 4]}}{{{[unit, other]}[i % 5 == 4]}}"))
    )
    log.check(result, "v", timed=False)
    assert_allclose(result.column("v"), log.y)


def test_another_unit_is_a_fault_unless_it_is_another_series(smooth_file):
    result = smooth_file("v\n20 °C\n20 °C\n68 °F\n20 °C\n")
    assert result.column("v_smooth").tolist() == [20] * 4
    assert "line 4: '68 °F' in v is not a number of °C" in result.err
    log = Log((21, 60))
    log.check(smooth_file(log.text("time,sensor,v\n{t},s{k},{y} {['°C', 'hPa'][k]}")), "v")


CODES = [-9999, -127, -999, -99.9, 9999, 999.9, 65535, -32768, 6553.5, 9.9e37, -200, -1, 85, 1e6]


@pytest.mark.parametrize("code", CODES)
def test_a_code_is_a_missing_reading(smooth_any, code):
    log = Log()
    log.y[20:28] = log.y[40] = code
    result = smooth_any(log.text("time,v\n{t},{y}"), "--extras", "status")
    assert np.abs(result.column("v_smooth") - 21).max() < 1.5
    assert {row["v_status"] for row in result.rows[21:28]} == {"missing"}
    assert result.column("v")[21] == code
    assert f"{code:.12g} in v is taken as a code" in result.err


def test_codes_from_the_first_row_and_in_one_device_only(smooth_any):
    log = Log((21, -127))
    log.y[[0, 2, 4]], log.y[[11, 13]] = -9999, -127
    log.y[[20, 22]] = -127
    result = smooth_any(log.text("time,device,v\n{t},d{k},{y}"))
    log.y[[0, 2, 4, 20, 22]] = np.nan
    log.check(result, "v")


@pytest.mark.parametrize(
    ("level", "held"),
    [(230, 0), (40, 100), (5, 1023), (5, 4095), (20, 35), (1000, 999.9), (0, -1), (-125, -127)],
)
def test_a_real_level_is_no_code(smooth_any, level, held):
    log = Log((level,))
    log.y[20:36] = held
    result = smooth_any(log.text("time,v\n{t},{y}"))
    log.check(result, "v")
    assert "code" not in result.err


@pytest.mark.parametrize("levels", [(0, 999), (20, 85), (1, -1), (3, 99)])
def test_a_square_wave_is_no_code(smooth_any, levels):
    log = Log()
    log.y = np.take(levels, np.arange(len(log.y)) // 8 % 2).astype(float)
    log.check(smooth_any(log.text("time,v\n{t},{y}")), "v")


def test_the_flag_overrides_what_is_found(smooth_file):
    log = Log()
    log.y[20:28], log.y[30] = -127, 5
    text = log.text("time,v,w\n{t},{y},{y}")
    result = smooth_file(text, "--missing-values", "v=none", "--missing-values", "w=5")
    log.check(result, "v")
    expected = Smoother(missing_values=5).update_many(log.y, log.t).value
    assert_allclose(result.column("w_smooth"), expected)
    assert "code" not in result.err


def test_a_restart_remembers_codes_and_units(smooth_file):
    smooth_file(
        "v\n" + "".join(f"{900 + i % 7} mV\n" for i in range(20)) + "-5 mV\n" * 2, "--state", "s"
    )
    result = smooth_file("v\n-0.005 V\n0.903 V\n", "--state", "s", "--extras", "status")
    assert [row["v_status"] for row in result.rows] == ["missing", "ok"]
    assert result.column("v_smooth") == pytest.approx(903, abs=4)


@pytest.mark.parametrize("word", ["MM", "***", "ERR", "void"])
def test_a_column_that_is_mostly_one_word(smooth_file, word):
    log = Log()
    text = log.text(f"time,v,w\n{{t}},{{y if i % 3 == 1 else '{word}'}},1")
    log.y[np.arange(len(log.y)) % 3 != 1] = np.nan
    log.check(smooth_file(text), "v")


def test_numbers_that_are_not_smoothed_are_named(smooth_any):
    text = Log().text("time,seq,ts,link_ok,rack,v\n{t},{i},{epoch},1,{i % 2}{'AB'[i % 2]},{y}")
    notes = smooth_any(text).err
    for named in ("seq (a label)", "ts (another time)", "link_ok (a flag of 0 or 1)"):
        assert notes.count(named) == 1


def test_numbers_that_come_after_the_header_is_written(smooth_pipe):
    text = Log().text("time,v,w\n{t},{y},{z if i else 'warming up'}")
    assert "no place for w_smooth; to have one, pass --on v,w" in smooth_pipe(text).err

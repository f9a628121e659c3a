"""Several kinds of row, or several tables: each is its own series, and every row comes out."""

import numpy as np
import pytest
from cli.logs import ROWS, Log
from numpy.testing import assert_allclose

RMC = "$GPRMC,{t:%H%M%S}.000,A,5130.1001,N,00007.2003,W,{y},28.19,{t:%d%m%y},,,A*61"
BANNER = "Linux 6.1.0 (pi) \t05/31/2024 \t_aarch64_\t(4 CPU)\n\n"
CPU = "avg-cpu:  %user   %idle⏎          {y}   90.00⏎⏎"
DISKS = "Device   tps   kB/s⏎sda    {y}   1.00⏎sdb    {z}   2.00⏎"


def check(result, name, expected, **where):
    own = [record for record in result.table if where.items() <= record.items()]
    assert_allclose([record[f"{name}_smooth"] for record in own], expected, atol=1e-6)


def test_nmea_has_a_time_of_day_and_its_date_is_not_smoothed(smooth_any):
    log = Log()
    result = smooth_any(log.text(RMC), "--extras", "slope")
    log.check(result, "knots")
    assert_allclose(result.column("knots_slope")[2:], log.expected(field="slope")[2:], atol=1e-9)
    assert "smoothing latitude, longitude, knots, course for" in result.err


@pytest.mark.parametrize("order", [1, -1])
def test_nmea_sentences_of_several_kinds(smooth_any, order):
    log = Log()
    kinds = [RMC, "$TILT,{z},1.00*4F", "$GPGSV,2,1,08,01,40,083,46*75"]
    result = smooth_any(log.text("⏎".join(kinds[::order])))
    check(result, "knots", log.expected(), kind="$GPRMC")
    check(result, "column2", log.expected(log.z, timed=False), kind="$TILT")
    assert len(result.records) == 3 * ROWS
    assert {"kind": "$GPGSV", "message": "2,1,08,01,40,083,46", "checksum": "*75"} in result.records


def test_nmea_stays_a_table_for_flags_that_count_columns(smooth_file):
    log = Log()
    log.check(smooth_file(log.text(RMC), "--time", "none", "--on", "8"), "column8", timed=False)


@pytest.mark.parametrize("stamp", ["", "{1000 + 10 * i},", "{t:%T}.000 -> "])
def test_rows_that_begin_with_their_kind(smooth_pipe, smooth_file, stamp):
    log = Log()
    text = log.text(f"{stamp}ACC,{{y}},0.1,9.8⏎{stamp}BARO,{{z}}")
    for result in smooth_file(text), smooth_pipe(text, alone=1):
        check(result, "column2", log.expected(timed=bool(stamp)), kind="ACC")
        check(result, "column2", log.expected(log.z, timed=bool(stamp)), kind="BARO")


@pytest.mark.parametrize("stamp", ["", "{t:%m/%d/%Y %I:%M:%S %p}⏎"])
def test_the_tables_of_iostat(smooth_any, stamp):
    log, timed = Log(), bool(stamp)
    result = smooth_any(BANNER + log.text(stamp + CPU + DISKS))
    check(result, "%user", log.expected(timed=timed), table="avg-cpu")
    check(result, "tps", log.expected(timed=timed), Device="sda")
    check(result, "tps", log.expected(log.z, timed=timed), Device="sdb")
    assert "garbled" not in result.err


def test_one_table_whose_header_comes_again_with_a_new_time(smooth_any):
    log = Log()
    report = (
        "{t:%r}  CPU  %usr  %idle⏎{t:%r}  all  {y}  9.0⏎{t:%r}  0  {z}  8.0⏎{t:%r}  1  1.0  7.0⏎"
    )
    result = smooth_any(BANNER + log.text(report))
    assert_allclose(result.column("%usr_smooth")[::3], log.expected(), atol=1e-6)
    assert_allclose(result.column("%usr_smooth")[1::3], log.expected(log.z), atol=1e-6)
    assert "garbled" not in result.err


def test_the_processes_and_the_summary_of_top(smooth_file):
    log = Log()
    report = (
        "top - {t:%T} up 3 days,  1 user⏎%Cpu(s): {y} us,  1.0 sy⏎⏎  PID USER  %CPU  TIME+ COMMAND⏎"
        "  812 root  {y}  0:01.12 python3 a.py⏎    1 root  {z}  1:02.33 init⏎"
    )
    result = smooth_file(log.text(report))
    log.check(result, "%Cpu(s)")
    check(result, "%CPU", log.expected(), COMMAND="python3 a.py")
    check(result, "%CPU", log.expected(log.z), PID=1)


def test_tables_one_after_another_with_a_name_in_common(smooth_file):
    log = Log()
    result = smooth_file(log.text("time,v,rh\n{t},{y},40") + log.text("time,v,hPa\n{t},{z},990"))
    expected = np.concatenate([log.expected(), log.expected(log.z)])
    assert_allclose(result.column("v_smooth"), expected)


@pytest.mark.parametrize("template", [RMC + "⏎$TILT,{z},1.0", "ACC,{y},1⏎BARO,{z}", CPU + DISKS])
def test_a_restart_changes_nothing(smooth_file, template):
    lines = Log().text(template).splitlines(True)
    halves = "".join(lines[: len(lines) // 2]), "".join(lines[len(lines) // 2 :])
    resumed = [record for half in halves for record in smooth_file(half, "--state", "s").table]
    assert resumed == smooth_file("".join(lines)).table

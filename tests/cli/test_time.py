"""Which columns are the time, and what follows a wrong guess."""

import numpy as np
import pytest
from cli.logs import ROWS, Log
from numpy.testing import assert_allclose

from streamks._files import source

NAMED = [
    "Date,Time,v\n{t.day}.{t.month}.{t.year},{t.hour}:{t.minute}:{t.second},{y}",
    "stamp,v\n{t.year}/{t.month}/{t.day} {t.hour}:{t.minute}:{t.second},{y}",
    "stamp,v\n{t.year}-{t.month}-{t.day}T{t.hour}:{t.minute}:{t.second},{y}",
    "#YY  MM DD hh mm ss v\n#yr  mo dy hr mn s m/s\n{t:%Y %m %d %H %M %S} {y}",
    "v,Second,Minute,Hour,Day,Month,Year\n{y},{t:%S,%M,%H,%d,%m,%y}",
    "Jahr;Monat;Tag;Stunde;Minute;Sekunde;v\n{t:%Y;%m;%d;%H;%M;%S};{y}",
    "year,month,day,time,v\n{t:%Y,%b,%d,%H:%M:%S},{y}",
    "date,hour,min,sec,ms,v\n{t:%F,%H,%M,%S},0,{y}",
    "Year,DOY,Hour,Minute,Second,v\n{t:%Y,%j,%H,%M,%S},{y}",
    "hour,minute,second,v\n{t.hour},{t.minute},{t.second},{y}",
    "Date,Time,AM/PM,v\n{t:%m/%d/%Y,%I:%M:%S,%p},{y}",
    "date,time,v\n{t:%Y%m%d,%H%M%S},{y}",
    "Date,Time,v\n{t:%F} 00:00:00,{t:%T},{y}",
    "started,time,v\n2024-01-01 08:00:00,{t:%H:%M:%S},{y}",
    "time,elapsed,v\n2024-01-01 08:00:00,{10 * i},{y}",
]
UNNAMED = [
    ("{t:%Y %m %d %H %M %S} {y}", 7),
    ("{t.year},{t.month},{t.day},{t.hour},{t.minute},{t.second},{y}", 7),
    ("{t:%d;%m;%Y;%H:%M:%S};{y}", 5),
    ("{t:%a %b %d %H:%M:%S %Y} {y} 1", 6),
    ("hall,{epoch},{y}", 3),
    ("hall.temp {y} {epoch}", 2),
]


@pytest.mark.parametrize(
    ("template", "name"), [*((t, "v") for t in NAMED), *((t, f"column{n}") for t, n in UNNAMED)]
)
def test_a_time_in_any_number_of_columns(smooth_any, template, name):
    log = Log()
    result = smooth_any(log.text(template), "--extras", "slope")
    assert_allclose(result.column(f"{name}_slope")[2:], log.expected(field="slope")[2:], atol=1e-9)
    smoothed = [key for key in result.rows[0] if key.endswith("_smooth")]
    assert smoothed[0] == f"{name}_smooth"


FINEST = [  # ten rows to a second
    "time(millisecond),datetime(utc),v\n{100 * i},{t},{y}",
    "bagTimestamp,secs,nsecs,v\n{5 * 10**10 + i * 10**8},{50 + i // 10},{i % 10 * 10**8},{y}",
    "sec,nanosec,v\n{epoch},{i % 10 * 10**8},{y}",
    "stamp,ms,v\n{t},{i % 10 * 100},{y}",
    "date,time,msec,v\n{t:%F,%T},{i % 10 * 100},{y}",
    "GPS Time, Device Time,v\n{t if i > 12 else '-'},{t:%d-%b-%Y %T}.{i % 10}00,{y}",
    '{{"time":"{t}","uptime":{i / 10},"v":{y}}}',
]


@pytest.mark.parametrize("template", FINEST)
def test_the_finest_clock_is_the_time_and_no_other_is_smoothed(smooth_any, template):
    log = Log(seconds=np.arange(ROWS) // 10)
    result = smooth_any(log.text(template), "--extras", "time")
    times = [row["v_time"] for row in result.table]
    dated = "T" in str(times[-1])  # whereas the first row of a pipe may be under another clock
    last, before = np.array(times[:-3:-1], "datetime64[us]" if dated else float)
    log.t = last - (last - before) * np.arange(ROWS)[::-1]
    log.check(result, "v")
    assert [key for key, y in result.table[-1].items() if "_smooth" in key and y] == ["v_smooth"]


@pytest.mark.parametrize(
    ("others", "cells", "smoothed"),
    [
        ("seconds_elapsed,hour,year", "{10 * i},{t.hour},{t.year}", "v"),
        ("first seen", "{t if i % 2 else ''}", "v"),
        ("response time,ms", "{z},{i * 7 % 31}", "response time, ms, v"),
        ("t,energy", "{20 + i / 10},{5 * i}", "t, energy, v"),
    ],
)
def test_what_is_another_clock_and_what_is_a_reading(smooth_file, others, cells, smoothed):
    log = Log()
    result = smooth_file(log.text(f"{others},when,v\n{cells},{{t}},{{y}}"))
    log.check(result, "v")
    assert f"smoothing {smoothed}; time: when (dates)" in result.err


def test_a_clock_that_most_rows_lack_is_not_the_time(smooth_file):
    log = Log()
    log.check(smooth_file(log.text("time,v\n{t if i % 6 == 0 else ''},{y}")), "v", timed=False)


def test_a_finer_count_that_starts_again_yields_to_the_dates(smooth_file, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 4000)
    log = Log(seconds=np.arange(1500) // 5, rows=1500)
    result = smooth_file(log.text("when,millis,v\n{t},{i % 1400 * 200},{y}"))
    assert "time: millis" in result.err
    assert "millis proves not to be the time; now smoothing v; time: when" in result.err
    assert "late" not in result.err


@pytest.mark.parametrize("template", ["utc,v\n{t:%H%M%S}.00,{y}", "hhmmss,v\n{t:%H%M%S},{y}"])
def test_a_time_of_day_in_six_digits(smooth_any, template):
    log = Log()
    log.check(smooth_any(log.text(template)), "v")


DAYS = "(epoch / 86400 + 25569)"


@pytest.mark.parametrize(
    "template",
    [
        *(f"time,v\n{{{DAYS}{digits}}},{{y}}" for digits in (":.5f", ":.8f", ":.15g", "")),
        f"Date;Time;v\n{{int({DAYS})}};{{str(round({DAYS} % 1, 9)).replace('.', ',')}};{{y}}",
        f"Date,Time,v\n{{int({DAYS})}},{{t:%T}},{{y}}",
    ],
)
@pytest.mark.parametrize("flags", [[], ["--time", "1"]])
def test_spreadsheet_day_numbers_give_what_dates_give(smooth_any, template, flags):
    log, extras = Log(), ["--extras", "slope,time"]
    flags = ["--time", "1,2"] if flags and template.startswith("Date") else flags
    dated = smooth_any(log.text("time,v\n{t},{y}"), *extras).rows
    counted = smooth_any(log.text(template), *extras, *flags).rows
    assert [[*row.values()][-3:] for row in counted] == [[*row.values()][-3:] for row in dated]


@pytest.mark.parametrize("time", ["36000 + i + z / 99", "36000 + i / 2"])
def test_seconds_since_midnight_are_not_days(smooth_file, time):
    assert "(numbers)" in smooth_file(Log().text(f"time,v\n{{{time}:.6f}},{{y}}")).err


def test_a_state_saved_with_day_numbers_as_plain_numbers_goes_on_so(smooth_file):
    smooth_file("time,v\n45000,1\n", "--state", "s.json")
    result = smooth_file("time,v\n45000.041667,1\n", "--state", "s.json", "--extras", "time")
    assert result.column("v_time").tolist() == [45000.041667]


def test_parts_of_any_name_by_the_flag(smooth_file):
    log = Log(seconds=60 * np.arange(ROWS))
    log.check(
        smooth_file(log.text("a,b,c,d,e,v\n{t:%Y,%m,%d,%H,%M},{y}"), "--time", "a,b,c,d,e"), "v"
    )


@pytest.mark.parametrize("others", ["h", "min,max", "y,m"])
def test_readings_that_are_named_like_parts(smooth_file, others):
    log = Log(seconds=86_400 * np.arange(ROWS) - 86_160)
    cells = ",{i % 11 + 1}" * len(others.split(","))
    result = smooth_file(log.text(f"date,{others},v\n{{t:%F}}{cells},{{y}}"))
    assert f"smoothing {others.replace(',', ', ')}, v; time: date (dates)" in result.err


@pytest.mark.parametrize("stamp", ["2024-05-17", "00:00:00", "1715940000"])
def test_a_column_that_never_advances(smooth_any, stamp):
    log = Log()
    result = smooth_any(log.text(f"time,v\n{stamp},{{y}}"))
    log.check(result, "v", timed=False, settled=10)
    assert "time never advances" in result.err


def test_a_clock_that_ticks_only_after_many_rows(smooth_any):
    log = Log(seconds=np.arange(90) // 30, rows=90)
    log.check(smooth_any(log.text("time,v\n{t},{y}")), "v", settled=30)


@pytest.mark.parametrize("template", ['{{"t":{z},"v":{y}}}', "t={z} v={y}", "t,v\n{z},{y}"])
def test_t_may_prove_to_be_a_temperature(smooth_pipe, template):
    log = Log()
    log.z[:4] = 42.0, 42.1, 42.1, 42.3
    log.z[4] = 41.9
    result = smooth_pipe(log.text(template), "--extras", "status")
    rows = result.records if result.out.startswith("{") else result.rows
    assert "late" not in {row["v_status"] for row in rows}
    log.check(result, "v", timed=False, settled=4)
    assert f"line {5 + ('t,v' in template)}, t proves not to be the time" in result.err
    if "t,v" in template:
        assert "no place for t_smooth" in result.err
    else:
        assert_allclose(result.column("t_smooth")[4:], log.expected(log.z, timed=False)[4:])


@pytest.mark.parametrize("start", [0, 5000])
def test_one_late_row_does_not_unseat_t(smooth_any, start):
    log = Log()
    result = smooth_any(log.text(f"t,v\n{{{start} + i - 3 * (i == 20)}},{{y}}"))
    assert "proves" not in result.err
    assert result.err.endswith("1 late reading left out\n")


def test_a_coarse_time_stands_through_many_rows_under_one_date(smooth_file, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 2000)
    log = Log(seconds=86_400 * (np.arange(3000) > 20) - 86_160, rows=3000)
    result = smooth_file(log.text("date,v\n{t:%F},{y}"))
    assert result.err == "streamks: smoothing v; time: date (dates)\n"


def test_a_late_reading_is_reported_while_the_pipe_is_open(start):
    child = start()
    child.send("time,v\n" + "".join(f"{second},1\n" for second in [*range(20), 5]))
    child.process.stderr.readline()
    assert b"flagged late" in child.process.stderr.readline()


def test_a_pipe_that_shows_late_that_it_is_newest_first(smooth_pipe):
    log = Log()
    lines = log.text("{t},{y}").splitlines(True)
    result = smooth_pipe("".join(lines[::-1]), alone=1)
    assert_allclose(result.column("column2_smooth")[:0:-1], log.expected()[:-1])


def test_a_time_of_arrival_stands_when_one_topic_brings_its_own(smooth_pipe):
    log = Log()
    result = smooth_pipe(log.text('{epoch} a/level {y}⏎{epoch} a/air {{"Time":"{t}","v":{z}}}'))
    log.check(result, "value")
    assert "proves" not in result.err

"""However a file was saved, its smoothed values are the library's for the numbers in it."""

import csv
import json
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from streamks import Smoother
from streamks._files import source
from streamks._files.cells.numbers import read


def table(y, t, header="time,temp", row="{t},{y}", stamp=str):
    rows = (row.format(t=stamp(ti), y=yi) for yi, ti in zip(y, t.tolist(), strict=True))
    return "\n".join([header, *rows]) + "\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


SAVED_AS = {
    "plain": lambda s: s,
    "byte-order mark": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda s: s.encode("utf-16-be"),
    "utf-32": lambda s: s.encode("utf-32"),
    "old Mac line ends": lambda s: s.replace("\n", "\r"),
    "doubled returns": lambda s: s.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "decimal commas": german,
    "a garbled line": lambda s: s + "2024-03-14 00:0\n",
    "sep line": lambda s: "sep=;\n" + german(s),
    "pipes": lambda s: s.replace(",", "|"),
    "spaces": lambda s: s.replace(" ", "T").replace(",", "   "),
    "space after comma": lambda s: s.replace(",", ", "),
    "all quoted": lambda s: "".join(f'"{line}"\n' for line in s.replace(",", '","').splitlines()),
    "title": lambda s: "Boiler 7 log\n\n" + s,
    "padded title": lambda s: "Boiler log,\n,\n" + s,
    "export details": lambda s: "Station,North\nExported,2024-03-14\n2024-03-14,5\n\n" + s,
    "comments": lambda s: "# logger 2, 10 Hz\n# " + s,
    "units row": lambda s: s.replace("temp\n", "temp\nUTC,°C\n"),
    "group row": lambda s: "Boiler,Inlet\n" + s,
    "blank rows": lambda s: s.replace("\n", "\n\n , \n") + ",\n",
    "trailing commas": lambda s: s.replace("\n", ",\n"),
    "the header again": lambda s: s + s.partition("\n")[0] + "\n",
    "totals row": lambda s: s + "Total,123.4\n",
    "code fence": lambda s: f"```csv\n{s}```\n",
    "typographic minus": lambda s: s.replace(",-", ",−"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_reads_the_same_however_saved(smooth_file, signal_and_times, form):
    y, t = signal_and_times
    result = smooth_file(SAVED_AS[form](table(y, t)))
    assert result.out.startswith("time,temp,temp_smooth\n")
    spelled = [str(value) for value in y]
    if form in ("decimal commas", "sep line", "typographic minus"):
        spelled = [SAVED_AS[form](f",{cell}").splitlines()[-1][1:] for cell in spelled]
    assert [row["temp"] for row in result.rows] == spelled
    assert_array_equal(result.column("temp_smooth"), Smoother().update_many(y, t).value)


def epoch(moment):
    return int(moment.replace(tzinfo=UTC).timestamp())


def with_changing_offset(moment):
    zone = timezone(timedelta(hours=1 + moment.day % 2))
    return moment.replace(tzinfo=UTC).astimezone(zone).isoformat()


STAMPS = [
    *(
        lambda moment, spelling=spelling: f"{moment:{spelling}}"
        for spelling in (
            *("%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S,000", "%Y-%m-%d %H:%M:%S UTC"),
            *("%Y/%m/%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M:%S"),
            *("%m/%d/%y %H:%M", "%y-%m-%d %H:%M", "%d-%b-%Y %H:%M", "%B %d, %Y %I:%M %p"),
            *("%a %b %d %H:%M:%S %Y", "%a, %d %b %Y %H:%M:%S +0000", "%d/%b/%Y:%H:%M:%S +0100"),
            *("%Y%m%d%H%M%S", "%Y%m%dT%H%M%S", "%Y年%m月%d日 %H:%M", "%H:%M:%S", "%b %d %H:%M:%S"),
        )
    ),
    with_changing_offset,
    *(lambda moment, scale=scale: epoch(moment) * scale for scale in (1.0, 10**3, 10**6, 10**9)),
]


@pytest.mark.parametrize("stamp", STAMPS, ids=lambda stamp: str(stamp(datetime(2024, 3, 12, 20))))
def test_spellings_of_time(smooth_file, signal_and_times, stamp):
    y, t = signal_and_times
    result = smooth_file(table(y, t, row='"{t}",{y}', stamp=stamp), "--extras", "slope")
    expected = Smoother().update_many(y, t)
    assert_allclose(result.column("temp_smooth"), expected.value, atol=1e-6)
    assert_allclose(result.column("temp_slope"), expected.slope, atol=1e-9)


def test_date_and_time_of_day_in_two_columns(smooth_file, signal_and_times):
    y, t = signal_and_times
    text = table(
        y, t, "Date,Time,temp", stamp=lambda moment: f"{moment:%d/%m/%Y,%H.%M}".replace(".", ":")
    )
    expected = Smoother().update_many(y, t).value
    assert_array_equal(smooth_file(text).column("temp_smooth"), expected)
    assert_array_equal(smooth_file(text, "--time", "date,time").column("temp_smooth"), expected)


def test_ambiguous_dates_are_named_and_settled_by_the_flag(smooth_file):
    text = "day,temp\n01/02/2024,1\n01/03/2024,2\n01/04/2024,3\n"
    guessed = smooth_file(text, "--extras", "time")
    assert "ambiguous" in guessed.err
    assert "--date-order dmy" in guessed.err
    assert guessed.rows[2]["temp_time"].startswith("2024-01-04")
    told = smooth_file(text, "--extras", "time", "--date-order", "dmy")
    assert "ambiguous" not in told.err
    assert told.rows[2]["temp_time"].startswith("2024-04-01")


def test_a_wrong_first_guess_at_the_date_order_leaves_no_jump(
    smooth_file, signal_and_times, monkeypatch
):
    y, t = signal_and_times
    t = t - np.timedelta64(8, "D")
    monkeypatch.setattr(source, "CHUNK_BYTES", 500)  # the first rows are all of one day
    result = smooth_file(table(y, t, stamp=lambda moment: f"{moment:%m/%d/%Y %H:%M}"))
    assert "day first" in result.err
    assert "month first" in result.err
    assert_allclose(result.column("temp_smooth"), Smoother().update_many(y, t).value, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Außen °C", "cp1252"), ("Температура воздуха", "cp1251"), ("室外温度传感器", "gbk")],
)
def test_code_pages(smooth_file, name, encoding):
    content = f"{name}\n1\n2\n".encode(encoding)
    guessed = smooth_file(content)
    assert list(guessed.rows[0]) == [name, f"{name}_smooth"]
    assert "--encoding" in guessed.err
    assert smooth_file(content, "--encoding", encoding).out == guessed.out


@pytest.mark.parametrize("missing", ["", "NA", "n/a", "unavailable", "NaN", "-", "#DIV/0!", "inf"])
def test_missing_readings(smooth_file, signal_and_times, missing):
    y, t = signal_and_times
    cells = y.astype(object)
    cells[[0, 50]], y[[0, 50]] = missing, np.nan
    result = smooth_file(table(cells, t), "--extras", "status")
    assert_array_equal(result.column("temp_smooth"), Smoother().update_many(y, t).value)
    assert result.rows[50]["temp_status"] == "missing"
    assert "line" not in result.err


@pytest.mark.parametrize(
    ("text", "expected", "doubt"),
    [
        ('t,v\n1,"1,234"\n2,"1,235"\n', [1234, 1235], True),
        ("t;v\n1;1,234\n2;1,235\n", [1.234, 1.235], True),
        ("t;v\n1;1,234\n2;1,5\n", [1.234, 1.5], False),
        ("t;v\n0,5;1.234\n1,5;1.235\n", [1234, 1235], True),
        ("t;v\n1;1.234\n2;1.234,5\n", [1234, 1234.5], False),
        ("t;v\n1;1.234\n2;1.235\n", [1.234, 1.235], False),
        ("v\n1,5\n2\n2,5\n", [1.5, 2, 2.5], False),
    ],
)
def test_decimal_and_thousands_marks(smooth_file, text, expected, doubt):
    result = smooth_file(text)
    library = Smoother().update_many(np.array(expected, float)).value
    assert_allclose(result.column("v_smooth"), library)
    assert ("--decimal" in result.err) == doubt
    given = csv.DictReader(text.splitlines(), delimiter="," if '"' in text else ";")
    assert [row["v"] for row in result.rows] == [row["v"] for row in given]


def test_the_decimal_flag_settles_it(smooth_file):
    result = smooth_file("t;v\n1;1,234\n2;1,235\n", "--decimal", "point")
    assert result.column("v_smooth").tolist() == pytest.approx([1234, 1235])


@settings(derandomize=True)
@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([",.", ".,", " ,", "\u00a0,", "'."]),
    st.integers(0, 4),
)
def test_any_grouped_number_reads_back(whole, marks, places):
    text = f"{whole / 1000:,.{places}f}"
    spelled = text.translate(str.maketrans(",.", marks))
    assert read(spelled, marks[1]).value == float(text.replace(",", ""))


@settings(derandomize=True, deadline=None, max_examples=20, suppress_health_check=list(HealthCheck))
@given(st.integers(300, 2000), st.sampled_from(["utf-8", "utf-16"]))
def test_the_size_of_reads_changes_nothing(
    smooth_file, signal_and_times, monkeypatch, size, encoding
):
    y, t = signal_and_times
    text = table(y, t, "time,note,temp", '{t},"Küche\n""2""",{y}').replace("\n", "\r\n")
    monkeypatch.setattr(source, "CHUNK_BYTES", size)
    result = smooth_file(text.encode(encoding))
    assert {row["note"] for row in result.rows} == {'Küche\n"2"'}
    assert_array_equal(result.column("temp_smooth"), Smoother().update_many(y, t).value)


@pytest.mark.parametrize("row", ["2024-01-0{i} 10:00;north;1,5", "2024-01-0{i},a;b|c d,1.5"])
def test_other_delimiters_within_cells(smooth_file, row):
    result = smooth_file("".join(row.format(i=i) + "\n" for i in range(1, 5)))
    assert result.column("column3_smooth") == pytest.approx([1.5] * 4)


def test_bare_numbers(smooth_file, signal_and_times):
    y, _ = signal_and_times
    result = smooth_file("".join(f"{value}\n" for value in y))
    assert_array_equal(result.column("value_smooth"), Smoother().update_many(y).value)


def test_r_row_names(smooth_file):
    result = smooth_file(
        '"date","temp"\n"1","2015-02-04 17:51:00",23.1\n"2","2015-02-04 17:52:00",23\n'
    )
    assert list(result.rows[0]) == ["row", "date", "temp", "temp_smooth"]
    assert result.column("temp").tolist() == [23.1, 23]


def test_newest_first(smooth_file, signal_and_times, monkeypatch):
    y, t = signal_and_times
    monkeypatch.setattr(source, "CHUNK_BYTES", 1000)
    result = smooth_file(table(y[::-1], t[::-1]))
    assert "newest first" in result.err
    assert_array_equal(result.column("temp_smooth")[::-1], Smoother().update_many(y, t).value)


def test_json_lines_with_nested_absent_and_late_keys(smooth_file, signal_and_times, monkeypatch):
    y, t = signal_and_times
    records = [
        {"Time": str(ti), "ok": True, "probe": {"temp": yi}} for yi, ti in zip(y, t, strict=True)
    ]
    for record in records[100::2]:
        record["rh"] = -record["probe"]["temp"]
    monkeypatch.setattr(source, "CHUNK_BYTES", 1000)
    result = smooth_file("".join(json.dumps(record) + "\n" for record in records))
    assert_array_equal(result.column("probe.temp_smooth"), Smoother().update_many(y, t).value)
    alone = Smoother().update_many(-y[100::2], t[100::2]).value
    assert_array_equal(result.column("rh_smooth")[100::2], alone)
    kept = [{k: v for k, v in r.items() if not k.endswith("_smooth")} for r in result.records]
    assert kept == records
    assert "rh_smooth" not in result.records[101]


def test_json_output_is_strict(smooth_file):
    result = smooth_file('{"v":NaN}\n{"v":1}\n{"v":null}\n{"v":"2.5"}\n')
    assert "NaN" not in result.out
    expected = Smoother().update_many(np.array([np.nan, 1, np.nan, 2.5])).value
    assert_array_equal(result.column("v_smooth"), expected)

"""Whatever stands above or beside the data."""

import pytest
from cli.logs import Log

from streamks._files import source
from streamks._files.rows import blocks


def repeat(line, count):
    return "".join(line.format(i=i) + "\n" for i in range(count))


PREAMBLES = {
    "settings": "Serial,12345\nRate,10\nStarted,2024-05-31 23:56:00\n",
    "as wide as the data": "Gain,1,2\nOffset,0.5,0.25\nRange,10,10\n",
    "labelled": "Sample rate: 100 Hz\nGain = 2\nOperator: Ann\n",
    "sections": repeat("[Channel {i}]\nGain,{i},1\nOffset,0.5,1", 2),
    "another delimiter": repeat("Setting{i};1;2;3;4", 12),
    "prose": "Logger 7 was set up on 3 May.\nIt has 2 probes, each 5 m deep.\n\n",
    "json": '{"logger": 7, "rate": 10}\n',
    "a title": "12345\n",
}
LONG = {
    "settings": repeat("Setting {i}a,{i}", 3000),
    "names": repeat("key{i},{i},0", 3000),
    "comments": repeat("# note {i}, 5, 6", 3000),
    "text": "no numbers here\n" * 3000,
    "sections": repeat("Channel,{i}\nGain,2", 300),
    "a calibration table": "raw,volts\n" + repeat("{i},0.5", 200),
    "one as wide as the data": "raw,volts,gain\n" + repeat("{i},0.5,2", 200),
}
TABLE = "time,v,w\n{t},{y},{z}"


@pytest.mark.parametrize("preamble", list(PREAMBLES)[:-2])
def test_a_preamble_of_any_shape(smooth_any, preamble):
    log = Log()
    log.check(smooth_any(PREAMBLES[preamble] + log.text(TABLE)), "v")


@pytest.mark.parametrize("preamble", [*LONG.values(), *PREAMBLES.values()], ids=[*LONG, *PREAMBLES])
def test_a_preamble_of_any_length(smooth_file, preamble):
    log = Log()
    result = smooth_file(preamble + log.text(TABLE))
    log.check(result, "v")
    assert f"first row of data, on line {preamble.count(chr(10)) + 2}" in result.err


@pytest.mark.parametrize("preamble", ["names", "comments", "text"])
def test_a_preamble_longer_than_a_read(smooth_file, monkeypatch, preamble):
    monkeypatch.setattr(source, "CHUNK_BYTES", 20_000)
    log = Log()
    log.check(smooth_file(LONG[preamble] + log.text(TABLE)), "v")


def test_the_limit_on_a_preamble(smooth_file, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 1000)
    monkeypatch.setattr(blocks, "MAX_PREAMBLE_BYTES", 5000)
    assert "within 5,000 bytes" in smooth_file(LONG["text"] + Log().text(TABLE)).error


@pytest.mark.parametrize(
    ("template", "name"),
    [
        (
            "Version\t2\nDate\t2024/05/17\n\nSamples\t9\t9\nDate\t2024/05/17\t2024/05/17\nX_Value\tv\tw\tComment\n\t{y}\t{z}",
            "v",
        ),
        ("Operator,Ann\nRate,100\nGain,2\n{y},{z}", "column1"),
        ("Station,12\nHeight,120\ndevice,v\nd,{y}", "v"),
        ("v,2m,w\n{y},1,{z}", "v"),
        ("v,w\n{y},{z}{'⏎⏎Min,1,2⏎Max,3,4⏎Mean,5,6' * (i == 47)}", "v"),
    ],
)
def test_tables_with_no_time(smooth_any, template, name):
    log = Log()
    log.check(smooth_any(log.text(template)), name, timed=False)


@pytest.mark.parametrize(
    ("template", "names"),
    [
        (
            "scorer,n,n,n,n\nparts,nose,nose,tail,tail\ncoords,x,y,x,y\n{i},{z},{y},1,2",
            "coords,nose_x,nose_y,tail_x,tail_y",
        ),
        (",Accel,,Gyro,\ntime,x,y,x,y\n{i},{z},{y},1,2", "time,Accel_x,Accel_y,Gyro_x,Gyro_y"),
        ("depth,0.5,1,2\n{i * i},{z},{y},1", "depth,0.5,1,2"),
        (",0,1,2\n{i},{z},{y},1", "row,0,1,2"),
        ("a,b,100\n{z},1,{y}", "a,b,100"),
        ("Label 1:\tLabel 2:\tLabel 3:\n{z}\t1\t{y}", "Label 1,Label 2,Label 3"),
        ("time v w\n{t} {y} {z}", "time,time_2,v,w"),
        ("a b v UTC\n{z} 1 {y} {t}", "a,b,v,UTC,UTC_2"),
        ("a,b\n{z},1,{y}", "a,b,column3"),
        ("23:55:50 free v used\n{t:%T} {z} {y} 1", "time,free,v,used"),
    ],
)
def test_a_header_of_several_rows_or_of_numbers_or_short_of_a_name(smooth_any, template, names):
    log = Log()
    result = smooth_any(log.text(template))
    assert result.out.startswith(names + ",")
    log.check(result, names.split(",")[2], timed="{t" in template)


def test_a_first_column_that_counts_the_rows_is_not_smoothed(smooth_file):
    assert "smoothing v; " in smooth_file(Log().text("picture,v\n{i},{y}")).err


@pytest.mark.parametrize(
    ("heading", "name"), [(",A,B\ntime,x,x", "x_2"), ("time,x:,y:", "y:"), ("time,x,x", "x_2")]
)
def test_a_flag_or_a_state_may_go_by_the_names_of_one_row(smooth_file, heading, name):
    log = Log()
    header, lines = heading + "\n", log.text("{t},{z},{y}").splitlines(True)
    smooth_file(header + "".join(lines[:30]), "--on", name, "--state", "s.json")
    result = smooth_file(header + "".join(lines[30:]), "--state", "s.json")
    assert result.column(f"{name}_smooth") == pytest.approx(log.expected()[30:])


SETTINGS = "['Record Length,2500', 'Interval,0.1', 'Source,CH1', 'Scale,2', *[BLANK] * 99][i]"


@pytest.mark.parametrize(
    ("template", "name"),
    [
        ("{" + SETTINGS.replace("BLANK", "','") + "},,{10 * i},{y},", "column5"),
        ("{" + SETTINGS.replace("BLANK", "','") + "},{10 * i},{y}", "column4"),
        ("time,v,,Logger,TX-1\n{t},{y},,{" + SETTINGS.replace("BLANK", "','") + "}", "v"),
        ("time,v\n{t},{y}{(',,' + " + SETTINGS.replace("BLANK", "''") + ").rstrip(',')}", "v"),
    ],
)
def test_settings_beside_the_data(smooth_file, template, name):
    log = Log()
    result = smooth_file(log.text(template))
    log.check(result, name)
    assert [key for key in result.rows[0] if key.endswith("_smooth")] == [f"{name}_smooth"]
    assert "Record Length" in result.out


@pytest.mark.parametrize("row", [0, 1, 30, 47])
@pytest.mark.parametrize("note", ["one⏎two", "a, 1⏎⏎b, 2⏎c", 'say ""hi""⏎'])
def test_quoted_line_breaks_in_any_row(smooth_any, row, note):
    log = Log()
    lines = log.text("{t},,{y}").splitlines(True)
    note = note.replace("⏎", "\n")
    lines[row] = lines[row].replace(",,", f',"{note}",')
    result = smooth_any('time,"the\nlong\nnote",v\n' + "".join(lines))
    log.check(result, "v")
    assert result.rows[row]["the long note"] == note.replace('""', '"')


@pytest.mark.parametrize(
    ("template", "name"),
    [
        ("Time (s) Temp (C) Hum (%)\n{10 * i} {y} {z}", "Temp (C)"),
        ("time [s] temp [C] hum\n{10 * i} {y} {z}", "temp [C]"),
        ("Time (s)   Air Temp   Rel Hum\n{10 * i:8} {y:10} {z:9}", "Air Temp"),
        ("Date Time   Air Temp   Rel Hum\n{t:%F %T} {y} {z}", "Air Temp"),
        ("# time(s)  air temp  wind\n{10 * i} {y} {z}", "air temp"),
    ],
)
def test_names_with_spaces_stay_over_their_spaced_cells(smooth_any, template, name):
    log = Log()
    result = smooth_any(log.text(template))
    assert result.rows[0][name] == str(log.y[0])
    log.check(result, name)


def test_words_that_cannot_be_matched_to_spaced_cells_are_pointed_out(smooth_file):
    result = smooth_file(Log().text("time air temp wind\n{10 * i} {y} {z}"))
    assert "more words than a row has cells, so the columns are time, air, temp\n" in result.err

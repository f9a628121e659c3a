"""Lines that name their own readings."""

import numpy as np
import pytest
from cli.logs import Log

UNTIMED = [
    ("temp:{y} hum:{z}", "temp", "hum"),
    ("temp:{y},hum:{z},", "temp", "hum"),
    ("T={y}C H={z}%", "T", "H"),
    ("temp={y};hum={z};state=OK", "temp", "hum"),
    ("T = {y} *C, P = {z} hPa", "T", "P"),
    (
        "Humidity: {y} %\tTemperature: {z} *C 69.8 *F\tHeat index: 20.1 *C",
        "Humidity",
        "Temperature",
    ),
    ("Soil moisture: {y} % Air temp: {z} C", "Soil moisture", "Air temp"),
    ("Temp (°C): {y} | PM2.5: {z} µg/m³", "Temp (°C)", "PM2.5"),
    ("eCO2: {y} ppm  TVOC: {z} ppb", "eCO2", "TVOC"),
    ("X: {y} Y: {z} Z: 9.8 m/s^2", "X", "Y"),
    ("Temperature = {y} *C⏎Approx. Altitude = {z} m⏎", "Temperature", "Approx. Altitude"),
    ("Bus Voltage:   {y} V⏎Current:       {z} mA⏎-------", "Bus Voltage", "Current"),
    ("Temp: {y} degrees Celsius⏎Speed (km/h): {z} (ok)", "Temp", "Speed (km/h)"),
    (">temp:{y}⏎>hum:{z}", "temp", "hum"),
    ("accel: {y}, {z}, 9.8", "accel", "accel_2"),
    ("Temp={str(y).replace('.', ',')}; Feuchte={str(z).replace('.', ',')}", "Temp", "Feuchte"),
    ("status: OK temp: {y} hum: {z}", "temp", "hum"),
    ("[{['INFO', 'WARN'][i % 2]}] temp={y} hum={z}", "temp", "hum"),
    ("Booting v1.2⏎Sample rate: 10\ntemp:{y} hum:{z}", "temp", "hum"),
    ("Label 1:{y}\tLabel 2:{z}", "Label 1", "Label 2"),
    ("Label 1:{y} Label 2:{z},Label 3:10", "Label 1", "Label 2"),
    ("t1={y} t2={z} on=1 k2=2", "t1", "t2"),
    ("weather temp={y},hum={z}", "temp", "hum"),
]
TIMED = [
    "{t:%H:%M:%S}.000 -> a:{y} b:{z}",
    "{t:%H:%M:%S}.000 -> a = {y} V⏎{t:%H:%M:%S}.000 -> b = {z} V",
    "[{t}] a={y}, b={z}",
    "{t},000 - INFO - a: {y}, b: {z}",
    "{t:%d/%m/%Y %H:%M:%S}\ta={y}\tb={z}",
    "{t:%b %d %H:%M:%S} pi logger[12]: a={y} b={z}",
    "{epoch} a={y} b={z}",
    "a={y}, b={z} {epoch}",
    'time={t:%FT%T}Z level=info msg="all well: 1" a={y} b={z}',
    "Time: {t:%H:%M:%S}⏎a: {y}⏎b: {z}",
    "23:55:58.000 -> Starting\n23:55:59.000 -> a,b\n{t:%H:%M:%S}.000 -> {y},{z}",
    "[23:55:59] a\tb\n[{t:%H:%M:%S}] {y}\t{z}",
]
SEVERAL = [
    "shed/{k}/air a={y} b={z}",
    'shed/{k}/air {{"a":{y},"b":{z}}}',
    'zigbee2mqtt/Living Room {k} {{"a": {y}, "b": {z}, "note": "x {{y}}"}}',
    'Room {k} {{"a":{y},"b":{z}}}',
    "node={3 * k} a={y} b={z}",
    "id:{'AB'[k]} a:{y} b:{z}",
    "Sensor {k}: a={y} b={z}",
    "[{['kitchen', 'garage'][k]}] a: {y} b: {z}",
    "{['kitchen', 'garage'][k]} a={y} b={z}",
    "Node: {3 * k}⏎a: {y}⏎b: {z}",
    "ROM = 28 FF {k}A 12 0 9B 4 C1⏎  a = {y} Celsius⏎  b = {z}",
    "air,room=r{k} a={y},b={z}",
]
SEVERAL_TIMED = [
    'air,site=A\\\\ 1,cpu={k} a={y},b={z},n=3i,up=t,say="a b, c=1" {epoch}000000000',
    "s/lp air,h=r{k} a={y},b={z},n=3i {epoch}000000000",
    "m={k} a={y},b={z} {epoch}000000000",
    "air{k} a={y},b={z} {epoch}",
    "air,{['x=1,y=2', 'y=2,x=1'][i // 2 % 2]},p={k} a={y},b={z} {epoch}000",
    '{epoch}.000000000,z2m/my room {k},{{"a": {y}, "b": {z}}}',
    '{t:%FT%T}+0000 tele/{k}/SENSOR {{"a":{y},"b":{z}}}',
    '{t};tele/{k};{{"time":"boot+5","a":{y},"b":{z}}}',
    '{t:%H:%M:%S}.000 -> {{"id":"n{k}","a":{y},"b":{z}}}',
    "{t:%H:%M:%S} AA:BB:CC:DD:EE:0{k} a={y} b={z}",
]


@pytest.mark.parametrize(("template", "first", "second"), UNTIMED)
def test_a_series_for_each_label(smooth_any, template, first, second):
    log = Log()
    result = smooth_any(log.text(template))
    log.check(result, first, timed=False)
    log.check(result, second, log.z, timed=False)
    assert [record[first] for record in result.records if first in record] == log.y.tolist()


@pytest.mark.parametrize("template", [*TIMED, *SEVERAL, *SEVERAL_TIMED])
def test_a_time_or_a_source_in_front(smooth_any, template):
    log, timed = Log((21,) if template in TIMED else (21, 60)), template not in SEVERAL
    result = smooth_any(log.text(template), "--extras", "slope")
    log.check(result, "a", timed=timed)
    log.check(result, "b", log.z, timed=timed)
    slopes = [record["a_slope"] for record in result.records if "a" in record]
    assert slopes[-1] == pytest.approx(log.expected(timed=timed, field="slope")[-1], abs=1e-6)


@pytest.mark.parametrize(
    "template",
    [
        "shed/{k}/temp {y}",
        "home/living room {k}/temp {y} °C",
        "shed/probe {k} {y}",
        "{['kitchen', 'back porch'][k]} {y}",
        "{epoch}.0 shed/{k}/temp {y}",
        "{t:%H:%M:%S}.000 -> shed/{k}/temp {y}",
    ],
)
def test_a_topic_and_a_bare_number(smooth_any, template):
    log = Log((21, 60))
    log.check(smooth_any(log.text(template)), "value", timed=template.startswith(("{e", "{t")))


@pytest.mark.parametrize(
    "topic",
    [
        *("plc/ERROR/count", "INFO/a", "shelly/status/temperature:0", "a/b:0", "a/x=1", "-a/b*"),
        *("/a//b/", "$SYS/load/1min", "Hall/Küche 2/t", "my home/status/switch:0"),
    ],
)
@pytest.mark.parametrize("payload", ["21", '{"value": 21}'])
def test_a_topic_is_kept_as_it_is(smooth_any, topic, payload):
    records = smooth_any(f"{topic} {payload}\n" * 3).table
    assert records == [{"topic": topic, "value": 21, "value_smooth": pytest.approx(21)}] * 3


def test_a_label_that_ends_in_a_number_is_no_time_of_day(smooth_any):
    record = {"Label 1": 10, "Label 1_smooth": pytest.approx(10)}
    assert smooth_any("Label 1:10\n" * 3).table == [record] * 3


@pytest.mark.parametrize(
    ("line", "point"),
    [
        ('m fw="1.10",v=1 5', {"time": 5, "measurement": "m", "fw": "1.10"}),
        ("m,cpu=0,rev=1.10 v=1u", {"measurement": "m", "cpu": "0", "rev": "1.10"}),
        ("m v=1i,on=T,off=false", {"measurement": "m", "on": True, "off": False}),
        (r"a\ b\,c\=d,k\=1=x\ y v=1", {"measurement": r"a b,c\=d", "k=1": "x y"}),
        (r'm,q="a" v=1,s="\"b\" \\ \,"', {"measurement": "m", "q": '"a"', "s": r'"b" \ \,'}),
        ('m,k=a v=1,s="{}"', {"measurement": "m", "k": "a", "s": "{}"}),
    ],
)
def test_line_protocol_as_influxdb_defines_it(smooth_any, line, point):
    records = smooth_any(f"# a comment\n{line}\n{line}\n").table
    assert records == [point | {"v": 1, "v_smooth": pytest.approx(1)}] * 2


def test_a_number_too_large_for_json_is_written_as_text(smooth_file):
    result = smooth_file('{"a":1}\n{"a":1e999,"b":[-1e999]}\n')
    assert (result.records[1]["a"], result.records[1]["b"]) == ("1e999", ["-1e999"])


def test_labels_that_two_kinds_of_line_share(smooth_any):
    log = Log((21, 60))
    result = smooth_any(log.text("{['Acceleration', 'Rotation'][k]} X: {z}, Y: {y}"))
    log.check(result, "Y", timed=False)


def test_topics_with_and_without_a_time_and_with_words(smooth_any):
    log = Log()
    text = log.text('a/level {z}⏎a/air {{"Time":"{t}","temp":{y}}}⏎a/LWT Online')
    result = smooth_any(text)
    log.check(result, "temp")
    log.check(result, "value", log.z, timed=False)
    assert len(result.records) == text.count("\n")
    assert "not a number" not in result.err


def test_json_after_a_pipe_has_begun_as_a_table_of_topics(smooth_pipe):
    log = Log()
    result = smooth_pipe(log.text('{epoch},a/level,{z}⏎{epoch},a/air,{{"temp": {y}, "s": "x"}}'))
    assert result.rows[1]["column2"] == "a/air temp"
    np.testing.assert_allclose(result.column("column3_smooth")[1::2], log.expected())


@pytest.mark.parametrize(
    ("template", "flags", "name"),
    [
        ("time,v,note\n{t},{y},gain=2", [], "v"),
        ("{t},{y},gain=2", [], "column2"),
        ("time,sensor,v\n{t},probe:1,{y}", [], "v"),
        ("time topic v\n{epoch} a/b {y}", [], "v"),
        ("{epoch} a/b {y}", ["--by", "2"], "column3"),
    ],
)
def test_a_table_stays_a_table(smooth_any, template, flags, name):
    log = Log()
    result = smooth_any(log.text(template), *flags)
    assert result.rows[0][name] == str(log.y[0])
    log.check(result, name)


def test_a_first_line_cut_short_and_a_line_of_noise(smooth_any):
    log = Log()
    lines = log.text("temp:{y} hum:{z}").splitlines(True)
    result = smooth_any("".join([f"mp:{log.y[0]} hum:{log.z[0]}\n", "~~\n", *lines[1:]]))
    log.check(result, "hum", log.z, timed=False)
    assert "line 2: '~~' is not a labelled line" in result.err


@pytest.mark.parametrize(
    ("line", "limit"),
    [("a{i}:1 b{i}:2", "limit of 2,000"), ("air,probe=p{i} v=1", "limit of 10,000")],
)
def test_the_limits_hold(smooth_file, line, limit):
    assert limit in smooth_file("".join(line.format(i=i) + "\n" for i in range(10_001))).error


@pytest.mark.parametrize(
    ("template", "name", "timed"),
    [
        ("<{z},{y}>", "column2", False),
        ("/*{y},{z}*/", "column1", False),
        ("${z} {y};", "column2", False),
        ("[{y}, {z}]", "column1", False),
        ("[ {z}  {y}]", "column2", False),
        ("b'{z},{y}{chr(92)}r{chr(92)}n'", "column2", False),
        ("b'hum:{z} temp:{y}{chr(92)}n'", "temp", False),
        (">temp:{epoch}000:{y}", "temp", True),
        (">temp:{epoch}000:{y}§C|np", "temp", True),
        (">temp:{y}§C", "temp", False),
        ("shed.temp:{y}|g", "shed.temp", False),
    ],
)
def test_the_wrapping_of_a_line_is_no_part_of_its_readings(smooth_any, template, name, timed):
    log = Log()
    log.check(smooth_any(log.text(template)), name, timed=timed)


def test_a_number_is_no_label(smooth_file):
    assert "no rows of numbers" in smooth_file(Log().text("{y}:{z}:{y}")).error

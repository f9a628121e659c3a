"""The output of common programs and instruments, in layouts of their own."""

import pytest
from cli.logs import Log

MINUTES = range(0, 48 * 60, 60)
FREE = "        total     used     free⏎Mem:     {y}    100    200⏎"


@pytest.mark.parametrize(
    ("template", "name"),
    [
        ("shed.temp {y} {epoch}", "column2"),
        ("shed/temp {y} {epoch}", "value"),
        ("\x1b[0;32m{t} bme: v={y}\x1b[0m", "v"),
        ("{t} CO2 {y} ppm TVOC 30 ppb", "CO2"),
        ("[{t}] publish: topic 'z2m/hall', payload '{{\"v\":{y}}}'", "v"),
        ("{t} 0R2,Ta={y}C,Ua=50.1P", "Ta"),
        ("Aika;v\n{t:%d.%m.%Y %H.%M.%S};{y}", "v"),
        ("Data;Hora;v\n{t:%d/%m/%Y};{t:%Hh%M};{y}", "v"),
        ("Date\tTime\tv\n{t:%Y-%m-%d}\t{t:%I:%M} {'ap'[t.hour > 11]}\t{y}", "v"),
    ],
)
def test_the_time_and_the_reading_are_found(smooth_any, template, name):
    log = Log(seconds=[minute + 60 * (minute // 600) for minute in MINUTES])
    result = smooth_any(log.text(template))
    log.check(result, name)
    assert "garbled" not in result.err


def test_a_graphite_value_as_large_as_its_time(smooth_any):
    log = Log((1.7e9,))
    result = smooth_any(log.text("host.memory {y} {epoch}"))
    log.check(result, "column2")
    assert "column3_smooth" not in result.out


def test_the_delay_of_ping_is_a_reading(smooth_any):
    log = Log()
    result = smooth_any(log.text("64 bytes from 192.0.2.1: icmp_seq={i} ttl=57 time={y} ms"))
    log.check(result, "time", timed=False)
    assert result.records[0]["source"] == "64 bytes from 192.0.2.1"
    assert "smoothing ttl, time for" in result.err


@pytest.mark.parametrize(
    ("template", "name"), [(FREE, "Mem"), ("{'# pwr temp⏎' * (i % 9 == 0)}  {y} 50", "pwr")]
)
def test_a_heading_that_comes_again_is_not_garbled(smooth_any, template, name):
    log = Log()
    result = smooth_any(log.text(template))
    log.check(result, name, timed=False)
    assert "garbled" not in result.err


def test_binary_prefixes_with_no_base(smooth_any):
    result = smooth_any("used\n1024Mi\n1.0Gi\n")
    assert result.column("used_smooth") == pytest.approx(1024)


def test_a_channel_that_is_a_letter_or_a_number_is_no_reading(smooth_any):
    log = Log((21, 22))
    result = smooth_any(log.text('{{"channel":"{"A1"[k]}","v":{y}}}'))
    log.check(result, "v", timed=False)
    assert "channel_smooth" not in result.out


def test_99_among_small_readings_is_pointed_out(smooth_any):
    result = smooth_any(Log((2,)).text("waves\n{y if i % 3 else 99.0}"))
    assert "pass --missing-values waves=99\n" in result.err


def test_a_title_padded_with_a_tab_is_no_header(smooth_any):
    log = Log()
    settings = "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\n\n"
    log.check(smooth_any(settings + log.text("time\tv\tw\n{t}\t{y}\t{z}")), "v")

"""A pipe equals a file however its bytes are cut, and no input is too odd for a plain answer."""

import random
import warnings
from itertools import pairwise

import pytest
from cli.logs import Log
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from streamks._files.rows import line

HEADED = [
    "time,v,w\n{t},{y},{z}",
    'Zeit;Notiz;Wärme\n{t:%d.%m.%Y %T};"a⏎b";{str(y).replace(".", ",")} °C',
    "millis,when,v\n{500 * i},{t},{-9999 if i % 9 == 4 else y}",
    'time,entity_id,v\n{t},sensor.{"ab"[k]},"({y}, {z})"',
]
HEADLESS = [
    "{y},{z},{y + z:.1f}",
    "{y} {z}",
    "{t},{y},{z}",
    "{t:%T}.006 -> {y},{z}",
    "{t:%T}.006 -> Label 1:{y} Label 2:{z}",
    "temp:{y} hum:{z}",
    "Speed = {y} {['mph', 'kph'][i > 15]}",
    "shed/{k}/temp {y}",
    'tele/{k}/SENSOR {{"Time":"{t}","t":{{"v":{y}}}}}',
    '{{"ts":{epoch},"v":{y}}}',
    "air,room=r{k} v={y},n={i}i {epoch}000000000",
    "$GPRMC,{t:%H%M%S}.0,A,5130.1,N,00007.2,W,{y},28.1,310524,,,A*61⏎$TILT,{z},1.0",
]
LOG = Log((21, 60), rows=24)


def quick(examples):
    return settings(
        derandomize=True, deadline=None, max_examples=examples, suppress_health_check=[*HealthCheck]
    )


def cut(data, places):
    ends = sorted({0, len(data), *(place % len(data) for place in places)})
    return [data[start:end] for start, end in pairwise(ends)]


@quick(50)
@given(
    template=st.sampled_from(HEADED + HEADLESS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    single=st.integers(0, 40),
    places=st.lists(st.integers(0, 10**4), max_size=12),
    burst=st.booleans(),
)
def test_a_pipe_equals_a_file(
    smooth_file, smooth_pieces, template, encoding, end, single, places, burst
):
    data = LOG.text(template).replace("\n", end).encode(encoding)
    whole = smooth_file(data)
    assert "_smooth" in whole.out
    assert smooth_pieces(cut(data, [*range(single), *places]), burst=burst).out == whole.out


@quick(50)
@given(st.sampled_from(HEADLESS), st.integers(1, 99), st.lists(st.integers(0, 10**4), max_size=4))
def test_a_pipe_equals_a_file_when_its_first_line_is_cut_short(
    smooth_file, smooth_pieces, template, lost, places
):
    first, rest = LOG.text(template).encode().split(b"\n", 1)
    first = first[1 + lost % (len(first) - 1) :] + b"\n"
    whole = smooth_file(first + rest)
    assert whole.table[-1].keys() == smooth_file(rest).table[-1].keys()
    answered_at_once = first.strip().replace(b".", b"").isdigit()  # as any lone number is
    assert smooth_pieces([first, *cut(rest, places)], burst=answered_at_once).out == whole.out


PIECES = [
    *',;\t "\n\n\n{}[]():=/\\$*-+.#é①²٣３\x00',
    *(
        "1",
        "2.5",
        "1e999",
        "-1e308",
        "1e-999",
        "9" * 400,
        "9" * 5000,
        "NA",
        "t",
        "id",
        "time",
        " V",
    ),
    *("2024-01-02", "3/4/05", "10:30", "٢٠٢٤-01-02", "99999:59:59", "0000-00-00", "45000.123456"),
    *('{"t":1,"v":2}', "1,2\n", "\\ud800", "$GPRMC,", "avg-cpu: a b\n", "-9999"),
]


def mutants(count):
    rng = random.Random(0)
    for _ in range(count):
        text = Log((21, 60), rows=4).text(rng.choice(HEADED + HEADLESS)) * rng.choice([0, 1, 1, 1])
        for _ in range(rng.randint(1, 6 if text else 30)):
            start = rng.randint(0, len(text))
            old = text[start : start + rng.randint(0, 5)]
            new = rng.choice(PIECES)
            everywhere = old and rng.random() < 0.4 and len(text) < 1000
            text = text.replace(old, new) if everywhere else text[:start] + new + text[start:]
        yield text


def test_any_text_gives_rows_or_one_error(smooth_file, smooth_pipe):
    for number, text in enumerate(mutants(300)):
        with warnings.catch_warnings(action="error"):
            result = (smooth_pipe if number % 2 else smooth_file)(text)
        assert result.error if result.status else result.table or not result.out, text


@pytest.mark.parametrize("template", HEADLESS[4:])
def test_slicing_a_line_gives_what_parsing_it_gives(smooth_file, monkeypatch, template):
    text = Log((1, -1), rows=200).text(template)
    sliced = smooth_file(text)
    monkeypatch.setattr(line.Patterns, "learn", lambda *_: None)
    assert smooth_file(text) == sliced

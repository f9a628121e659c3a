"""The input's cells come out as they went in."""

import numpy as np
import pytest
from cli.logs import Log

from streamks import Smoother


@pytest.mark.parametrize(
    ("cell", "value"),
    [("12,5", 12.5), ("63 %", 63), ("1.234,5 W", 1234.5), ("(3.5)", -3.5), ("$2.50", 2.5)],
)
def test_a_cell_keeps_its_spelling(smooth_any, cell, value):
    result = smooth_any("time;v\n" + "".join(f"{i};{cell}\n" for i in range(4)))
    assert [row["v"] for row in result.rows] == [cell] * 4
    assert result.column("v_smooth") == pytest.approx(value)


@pytest.mark.parametrize("scale", [1e-30, 1e-5, 1, 1e16, 1e30])
@pytest.mark.parametrize(("head", "row"), [("t,v\n", "{},{}\n"), ("", '{{"t":{},"v":{}}}\n')])
def test_added_numbers_keep_every_bit_at_any_scale(smooth_file, rng, head, row, scale):
    y = scale * rng.normal(size=50)
    text = head + "".join(row.format(*pair) for pair in enumerate(y.tolist()))
    expected = Smoother().update_many(y, np.arange(50)).value
    np.testing.assert_array_equal(smooth_file(text).column("v_smooth"), expected)


def test_added_numbers_have_points_unless_asked_to_be_like_the_input(smooth_any):
    text = "Zeit;Ort;Wert\n0;a,b;12,5\n"
    plain, alike = smooth_any(text), smooth_any(text, "--like-input")
    assert plain.out == 'Zeit,Ort,Wert,Wert_smooth\n0,"a,b","12,5",12.5\n'
    assert alike.out == "Zeit;Ort;Wert;Wert_smooth\n0;a,b;12,5;12,5\n"
    assert "pass --like-input" in plain.err
    assert "--like-input" not in alike.err


@pytest.mark.parametrize(("front", "keys"), [("", ""), ("5 a/b ", '"time":5,"topic":"a/b",')])
def test_json_keeps_its_text(smooth_any, front, keys):
    payload = '"v": 2.50, "note": "\\u00e9 NaN 1e999", "n": "x"'
    result = smooth_any(f"{front}{{{payload}}}\n")
    assert result.out == f'{{{keys}{payload},"v_smooth":2.5}}\n'


def test_a_labelled_reading_is_a_number_and_keeps_its_unit(smooth_any):
    (record,) = smooth_any("T = 21.5 *C, rh = 40\n").records
    assert record == {"T": 21.5, "T_unit": "*C", "rh": 40, "T_smooth": 21.5, "rh_smooth": 40}


def test_a_unit_in_a_column_of_its_own_parts_the_readings(smooth_any):
    log = Log((1, 990), [0] * 30 + [1] * 18)
    result = smooth_any(log.text("time,v,unit\n{t},{y},{['V', 'mV'][k]}"))
    log.check(result, "v")
    assert "for each unit" in result.err

"""What is said of readings that are left out, of angles, and of a clock that starts again."""

import re
import shlex

import numpy as np
import pytest
from cli.logs import Log
from numpy.testing import assert_array_equal

import streamks


def test_readings_outside_valid_are_counted(smooth_any):
    log = Log()
    text = log.text("time,a,b\n{t},{y},{z}")
    assert "--valid" not in smooth_any(text, "--valid", "0:100").err
    err = smooth_any(text, "--valid", "a=0:21").err
    assert err.count("a has readings outside --valid") == 1
    assert f"{np.sum(log.y > 21)} readings outside --valid taken as missing" in err


@pytest.mark.parametrize(("name", "start"), [("WindDir", 0), ("yaw (deg)", -180)])
def test_an_angle_that_comes_round_is_given_its_flag(smooth_any, name, start):
    text = Log((0,)).text(f"time,{name}\n{{t}},{{20 * y % 360 + {start}:.1f}}")
    (flag,) = re.findall("without (--wrap .*)", smooth_any(text).err)
    wrapped = smooth_any(text, *shlex.split(flag))
    assert "angle" not in wrapped.err
    assert np.abs((wrapped.column(f"{name}_smooth") - start + 180) % 360 - 180).max() < 20


@pytest.mark.parametrize("template", ["time,heading\n{t},{y}", "time,power\n{t},{i % 2 * 350}"])
def test_others_are_not(smooth_file, template):
    assert "--wrap" not in smooth_file(Log().text(template)).err


def test_two_sided_smooths_the_runs_either_side_of_a_reboot_apart(smooth_file):
    log = Log((20, 60), np.arange(80) // 40, np.arange(80) % 40)
    result = smooth_file(log.text("time,v\n{t},{y}"), "--two-sided")
    runs = [streamks.smooth(log.y[log.k == k], log.t[log.k == k]).value for k in (0, 1)]
    assert_array_equal(result.column("v_smooth"), np.concatenate(runs))
    assert "time starts again" in result.err


@pytest.mark.parametrize(
    "seconds",
    [np.r_[40:80, 0:40], np.r_[0:40, 999, 41:80], np.r_[0:10, 11:41, 10, 41:80]],
    ids=["parts swapped", "a wild stamp", "a late row"],
)
def test_rows_that_are_only_out_of_order_stay_one_record(smooth_file, seconds):
    log = Log(seconds=seconds, rows=80)
    result = smooth_file(log.text("time,v\n{t},{y}"), "--two-sided")
    assert_array_equal(result.column("v_smooth"), streamks.smooth(log.y, log.t).value)

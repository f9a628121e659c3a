"""A program written against the first release keeps working. Add to this; change nothing."""

import copy
import csv
import inspect
import pickle
import re

import pytest

import streamks
from streamks import Estimate, KernelSmoother, Smoother, kernels, spark
from streamks._cli import main

SHARED = (
    "selector='blend', halfwidth=None, min_halfwidth=None, max_halfwidth=None, outliers='auto', "
    "max_gap=None"
)
LIVE = f"{SHARED}, window=None, reselect_every=32, lag=0"
SIGNATURES = [
    (Smoother, f"*, {LIVE}"),
    (Smoother.update, "self, y, t=None"),
    (Smoother.update_many, "self, y, t=None"),
    (Smoother.forecast, "self, t"),
    (Smoother.to_dict, "self"),
    (Smoother.from_dict, "state"),
    (KernelSmoother, f"on=None, time=None, extras=None, *, {LIVE}"),
    (KernelSmoother.learn_one, "self, x"),
    (KernelSmoother.transform_one, "self, x"),
    (KernelSmoother.learn_transform_many, "self, frame"),
    (KernelSmoother.clone, "self, new_params=None, include_attributes=False"),
    (KernelSmoother.to_dict, "self"),
    (KernelSmoother.from_dict, "state"),
    (streamks.smooth, f"y, t=None, *, {SHARED}"),
    (kernels.interior, "y, q=0"),
    (kernels.boundary, "y, z, q=0"),
    (spark.smooth, "df, *, by=None, time, on=None, extras=None, expire_after=None, **options"),
]
FIELDS = ("time", "value", "slope", "curvature", "stderr", "halfwidth", "noise", "status")

INPUT_FLAGS = (
    "--state --time --on --by --date-order --decimal --delimiter --encoding --selector --halfwidth "
    "--min-halfwidth --max-halfwidth --window --reselect-every --lag --outliers --max-gap"
)
FLAGS = {
    "": "--version",
    "smooth": f"{INPUT_FLAGS} --extras --output --plot --two-sided --no-escape",
    "watch": f"{INPUT_FLAGS} --demo --follow --speed --above --below --port --host",
    "demo": "--plot",
}
CHOICES = {
    "--date-order": "dmy mdy ymd",
    "--decimal": "point comma",
    "--delimiter": "comma semicolon tab pipe space",
    "--selector": "blend plugin asr rice",
    "--outliers": "auto reject keep",
}


def test_the_names_are_still_exported():
    assert {"COMPILED", "Estimate", "KernelSmoother", "Smoother", "smooth"} <= {*streamks.__all__}


@pytest.mark.parametrize(
    ("function", "released"), SIGNATURES, ids=[f.__qualname__ for f, _ in SIGNATURES]
)
def test_a_signature_only_gains_optional_arguments(function, released):
    before = inspect.signature(eval(f"lambda {released}: None")).parameters
    now = inspect.signature(function).parameters
    for name, old in before.items():
        assert (now[name].kind, now[name].default) == (old.kind, old.default), name
    positional = [name for name, old in before.items() if old.kind is old.POSITIONAL_OR_KEYWORD]
    assert list(now)[: len(positional)] == positional
    assert all(now[name].default is not inspect.Parameter.empty for name in now.keys() - before)


@pytest.mark.parametrize(
    "make",
    [
        lambda smoother: smoother.estimate,
        lambda smoother: smoother.forecast(9),
        lambda smoother: Estimate(*smoother.estimate),
        lambda smoother: Estimate(**dict(zip(FIELDS, smoother.estimate, strict=True))),
        lambda smoother: Estimate._make(smoother.estimate),
    ],
    ids=["estimate", "forecast", "positional", "keywords", "make"],
)
def test_an_estimate_is_a_named_tuple_of_eight(make):
    smoother = Smoother()
    smoother.update_many([1.0, 2.5, 2.0, 4.0, 4.5])
    estimate = make(smoother)
    plain = tuple(getattr(estimate, name) for name in FIELDS)
    assert isinstance(estimate, Estimate)
    assert isinstance(estimate, tuple)
    assert (len(estimate), estimate[1], estimate[-1]) == (8, estimate.value, estimate.status)
    assert (estimate, hash(estimate)) == (plain, hash(plain))
    assert estimate._fields == Estimate.__match_args__ == FIELDS
    assert estimate._asdict() == dict(zip(FIELDS, plain, strict=True))
    assert estimate._replace(value=7.0) == (plain[0], 7.0, *plain[2:])
    assert pickle.loads(pickle.dumps(estimate)) == copy.deepcopy(estimate) == estimate
    assert Estimate[float](*plain) == estimate
    with pytest.raises(AttributeError):
        estimate.value = 0.0


@pytest.mark.parametrize("smooth", [lambda y: Smoother().update_many(y), streamks.smooth])
def test_many_estimates_unpack_into_eight_arrays(smooth):
    assert [len(field) for field in smooth([1.0, 2.0, 4.0])] == [3] * 8


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert set(FLAGS[command].split()) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize(
    "flags",
    [
        *(f"{flag} {choice}" for flag, choices in CHOICES.items() for choice in choices.split()),
        "--time t --by room --on y --on y --encoding cp1252 --state state.json --no-escape",
        "--halfwidth 2.5 --min-halfwidth 1.5 --max-halfwidth 9.5 --max-gap 30.5",
        "--window 64 --reselect-every 8 --lag 2 --extras " + ",".join(set(FIELDS) - {"value"}),
        "--time none --two-sided",
    ],
    ids=lambda flags: " ".join(flags.split()[:2]),
)
def test_flags_still_take_their_values(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    marks = {"semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
    mark = marks.get(flags.removeprefix("--delimiter "), ",")
    lines = ["t room y", *(f"{i} hall 5" for i in range(20))]
    (tmp_path / "in.csv").write_text("\n".join(lines).replace(" ", mark) + "\n")
    assert main(["smooth", "in.csv", "--output", "out.csv", *flags.split()]) == 0
    rows = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert [float(row["y_smooth"]) for row in rows] == [5] * 20

"""Delayed labels: the warning, and the advice in it."""

import contextlib
import warnings

import numpy as np
import pytest
from river import anomaly, compose, evaluate, linear_model, metrics, preprocessing

from streamks import KernelSmoother, SurpriseDetector

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.parametrize("time", [None, "t"])]
MODES = [contextlib.nullcontext, compose.learn_during_predict]


def labelled(length, decimals=9):
    truth = 3 * np.sin(np.arange(length) / 25)
    y = np.random.default_rng(0).normal(truth).round(decimals).tolist()
    return [({"t": t, "y": y[t]}, truth[t]) for t in range(length)]


def regression():
    return compose.Select("y") | preprocessing.StandardScaler() | linear_model.LinearRegression()


def error(stream, model, delay):
    return evaluate.progressive_val_score(stream, model, metrics.RMSE(), delay=delay).get()


@contextlib.contextmanager
def one_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught
    assert ["ahead of the pipeline" in str(warning.message) for warning in caught] == [True]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("delay", "decimals"), [(2, 9), (60, 9), (60, 1), (300, 9)])
def test_delayed_labels_give_one_warning(time, mode, delay, decimals):
    with one_warning(), mode():
        # Rounded rows that repeat can spoil a sample, and it is then a later one that tells.
        rows = labelled(max(200, 3 * delay) if decimals > 1 else 2000, decimals)
        error(rows, KernelSmoother("y", time) | regression(), delay)


def test_the_advice_in_the_warning_works(time):
    with one_warning() as caught:
        error(labelled(200), KernelSmoother("y", time) | regression(), 60)
    line = str(caught[0].message).partition("instead: ")[2]
    smoothed = eval(line, {"smoother": KernelSmoother("y", time), "stream": labelled(1500)})
    assert error(smoothed, regression(), 60) < 0.9 * error(labelled(1500), regression(), 60)


def test_learning_every_row_and_then_transforming_them_warns(time):
    model, stream = KernelSmoother("y", time), labelled(500)
    with one_warning():
        for call in (model.learn_one, model.transform_one):
            for x, _ in stream:
                call(x)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("delay", [None, 1])
def test_prompt_labels_give_none_even_on_rows_sent_twice(time, mode, delay):
    stream = labelled(150)
    with mode():
        assert error(stream * 3, KernelSmoother("y", time) | regression(), delay) < 2


@pytest.mark.parametrize("decimals", [-1, 0, 9])
@pytest.mark.parametrize(
    "calls",
    ["x ahead learn", "ahead learn x", "learn x blank", "x x learn x", "x grid learn", "x some"],
)
def test_probes_and_unlabelled_rows_give_none(time, decimals, calls):
    model = KernelSmoother("y", time)
    for x, _ in labelled(150, decimals):
        probes = {
            "x": [x],
            "ahead": [{"t": x["t"] + 5, "y": x["y"] + (time is None)}],
            "blank": [{"t": x["t"] + 5, "y": None}],
            "grid": [{**x, "y": y} for y in (-2, 0, 2)],
        }
        for call in calls.split():
            if call == "learn" or (call == "some" and x["t"] % 3 == 0):
                model.learn_one(x)
            for probe in probes.get(call, []):
                assert "y" in model.transform_one(probe)


def spiky():
    return [
        ({**x, "y": x["y"] + 20 * (x["t"] % 50 == 49)}, x["t"] % 50 == 49) for x, _ in labelled(300)
    ]


@pytest.mark.parametrize("make", [lambda alone: alone, lambda d: anomaly.ThresholdFilter(d, 5)])
def test_a_detector_warns_of_delayed_labels_only(time, make):
    def score(delay):
        model = make(SurpriseDetector("y", time))
        return evaluate.progressive_val_score(spiky(), model, metrics.ROCAUC(), delay=delay).get()

    assert score(None) > 0.5
    with pytest.warns(UserWarning, match="SurpriseDetector .* out of step") as caught:
        score(30)
    assert len(caught) == 1
    line = str(caught[0].message).partition("comes: ")[2]
    scored = eval(line, {"detector": SurpriseDetector("y", time), "stream": spiky()})
    assert all((score > 8) == label for score, label in list(scored)[30:])

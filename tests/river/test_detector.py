"""`SurpriseDetector` as a river anomaly detector."""

import json
import math
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from river import anomaly, checks, compose, datasets

from streamks import Smoother, SurpriseDetector

FILTERS = {
    "threshold": lambda detector: anomaly.ThresholdFilter(detector, 5),
    "quantile": lambda detector: anomaly.QuantileFilter(detector, 0.99),
}
TIMINGS = [{}, {"time": "t"}, {"time": "t", "max_gap": math.inf}]


def wave(rng, length):
    return 20 * np.sin(np.arange(length) / 200) + rng.normal(size=length)


def flagged(model, y):
    found = []
    for t, reading in enumerate(y.tolist()):
        x = {"t": t, "y": reading}
        if model.classify(model.score_one(x)):
            found.append(t)
        model.learn_one(x)
    return found


class Simulated:
    """Stands in for the data set that river's checks would download."""

    def take(self, count):
        rng = np.random.default_rng(0)
        for i in range(count // 8):
            odd = i % 100 == 99
            yield dict(enumerate(rng.normal([8 * odd, 0, 0, 0]).tolist())), odd


def test_passes_every_check_of_rivers(monkeypatch):
    monkeypatch.setattr(datasets, "CreditCard", Simulated)
    model = SurpriseDetector(bounds=(None, 50), missing_values=())
    assert not model._unit_test_skips()
    checks.check_estimator(model)


@pytest.mark.parametrize("options", [{}, {"halfwidth": 9, "outliers": "keep"}])
def test_the_score_is_the_largest_surprise_before_and_after_learning(awkward, options):
    y, t = awkward
    surprises = [Smoother(**options).update_many(each, t).surprise for each in (y, -y[::-1])]
    expected = np.abs(np.nan_to_num(surprises)).max(axis=0)
    detector = SurpriseDetector(time="t", **options)
    for i, score in enumerate(expected):
        x = {"t": t[i], "a": y[i], "b": -y[-1 - i], "name": "pump"}
        assert detector.score_one(x) == score
        detector.learn_one(x)
        assert detector.score_one(x) == score


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("make", FILTERS.values(), ids=FILTERS)
def test_a_filter_catches_spikes_well_inside_the_signals_range(rng, make, timing):
    y, spikes = wave(rng, 1000), np.arange(500, 1000, 150)
    y[spikes] -= 10 * np.sign(y[spikes])
    found = [t for t in flagged(make(SurpriseDetector("y", **timing)), y) if t >= 500]
    assert set(spikes) <= set(found)
    assert len(found) < 0.02 * len(y)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("jump", [15, 1000])
@pytest.mark.parametrize("make", FILTERS.values(), ids=FILTERS)
def test_a_filter_accepts_a_new_level_and_sees_spikes_on_it(rng, make, jump, timing):
    y = wave(rng, 400)
    y[300:] += jump
    y[350] += 2 * jump
    found = [t for t in flagged(make(SurpriseDetector("y", **timing)), y) if t >= 300]
    assert {300, 350} <= set(found)
    assert len(found) <= 16


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_filter_accepts_a_level_with_no_noise(rng, timing):
    y = np.append(wave(rng, 100), np.full(40, -127.0))
    found = flagged(anomaly.ThresholdFilter(SurpriseDetector("y", **timing), 5), y)
    assert (found[0], found[-1]) == (100, pytest.approx(108, abs=2))


def test_a_burst_that_a_filter_withholds_is_never_learned(rng):
    y = wave(rng, 300)
    y[200:208] += 50
    detector, plain = SurpriseDetector("y"), SurpriseDetector("y")
    assert flagged(anomaly.ThresholdFilter(detector, 5), y) == list(range(200, 208))
    for reading in np.delete(y, range(200, 208)):
        plain.learn_one({"y": reading})
    assert detector.to_dict() == plain.to_dict()


def test_a_filter_in_a_pipeline_keeps_only_the_surprises_from_the_next_step(rng):
    y, seen = wave(rng, 400), []
    y[200] += 30
    y[300:] += 30
    model = (
        anomaly.ThresholdFilter(SurpriseDetector("y"), 5)
        | compose.FuncTransformer(lambda x: seen.append(x["t"]) or x)
        | anomaly.HalfSpaceTrees(n_trees=1, height=1)
    )
    for t, reading in enumerate(y):
        model.learn_one({"t": t, "y": reading})
    assert set(range(400)) - set(seen) == {200, *range(300, 308)}


@given(probes=st.lists(st.tuples(st.integers(0, 130), st.floats()), max_size=30))
def test_scoring_changes_nothing_that_was_learned(probes):
    probed, plain = SurpriseDetector(time="t"), SurpriseDetector(time="t")
    for t in range(40):
        for detector in (probed, plain):
            detector.learn_one({"t": t, "y": t % 3})
    for t, y in sorted(probes, key=lambda probe: probe[0]):
        assert probed.score_one({"t": t, "y": y}) == probed.score_one({"t": t, "y": y}) >= 0
    assert probed.to_dict() == plain.to_dict()
    for detector in (probed, plain):
        detector.learn_one({"t": 40.5, "y": 1})
    assert probed.to_dict() == plain.to_dict()


def test_rows_at_one_time_are_alternatives(rng):
    detector = SurpriseDetector(time="t")
    for t in range(100):
        detector.learn_one({"t": t, "y": rng.normal()})
    scores = [detector.score_one({"t": 100, "y": y}) for y in range(2, 40)]
    assert (np.diff(scores) > 0).all()


def test_it_resumes_bit_for_bit(rng):
    steady = SurpriseDetector("y", "t", max_gap=timedelta(minutes=1), wrap=360)
    resumed = steady.clone()
    for t, y in enumerate(wave(rng, 40)):
        x = {"t": np.datetime64(t, "s"), "y": y}
        assert resumed.score_one(x) == steady.score_one(x)
        resumed.learn_one(x)
        steady.learn_one(x)
        resumed = resumed.from_dict(json.loads(json.dumps(resumed.to_dict(), allow_nan=False)))
    assert resumed.clone().to_dict() == steady.clone().to_dict()


def test_a_wrong_option_is_named():
    with pytest.raises(TypeError, match="no option 'extras'"):
        SurpriseDetector(extras="slope")


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize(
    "row",
    [
        lambda t, a, b: {"b": b} if t % 2 else {"a": a},
        lambda t, a, b: {"a": None, "b": b} if t % 2 else {"a": a, "b": None},
        lambda t, a, b: {"b": b} if t % 20 else {"a": a},
        lambda t, a, b: {"a": None if t % 8 == 7 else a},
        lambda t, a, b: {"a": -127 if t % 3 == 2 else a, "b": b},
    ],
    ids=["turns", "turns with None", "seldom", "one in 8 None", "codes"],
)
def test_a_filter_accepts_a_new_level_among_rows_without_the_sensor(rng, row, timing):
    a, b = rng.normal(size=(2, 1000))
    a[600:] += 30
    a[960] += 30
    b[981] += 30
    model = anomaly.ThresholdFilter(SurpriseDetector(["a", "b"], **timing, missing_values=-127), 5)
    rows, found = [{"t": t, "b": None} | row(t, a[t], b[t]) for t in range(1000)], []
    for x in rows:
        if model.classify(model.score_one(x)) and x["t"] >= 600:
            found.append(x["t"])
        model.learn_one(x)
    readings = [x["t"] for x in rows[600:] if x.get("a") not in (None, -127)]
    assert found == [*readings[:8], 960] + [981] * (rows[981]["b"] is not None)


def test_spikes_between_calm_readings_never_add_up_to_a_level(rng):
    y = wave(rng, 400)
    y[200::5] += 50
    found = flagged(anomaly.ThresholdFilter(SurpriseDetector("y"), 5), y)
    assert set(found) >= set(range(200, 400, 5))


def test_a_row_equal_to_the_last_is_taken_for_it_until_it_is_learned(rng):
    y = np.append(rng.normal(size=100), [2.5, 2.5])
    surprise, detector = np.abs(Smoother().update_many(y).surprise), SurpriseDetector()
    for reading in y[:-1]:
        detector.learn_one({"y": reading})
    assert detector.score_one({"y": 2.5}) == surprise[-2] != surprise[-1]
    detector.learn_one({"y": 2.5})
    assert detector.score_one({"y": 2.5}) == surprise[-1]

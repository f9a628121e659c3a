"""`KernelSmoother` as a river transformer."""

import copy
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from river import checks, compose, dummy, evaluate, linear_model, metrics, preprocessing, stats

from streamks import KernelSmoother, Smoother


@pytest.fixture
def rows(awkward):
    y, t = awkward
    return [{"t": time, "y": reading} for reading, time in zip(y.tolist(), t.tolist(), strict=True)]


class Spy(dummy.StatisticRegressor):
    """A regressor that records the features it is shown."""

    def __init__(self):
        super().__init__(stats.Mean())
        self.predicted, self.learned = [], []

    def predict_one(self, x):
        self.predicted.append(x)
        return super().predict_one(x)

    def learn_one(self, x, y):
        self.learned.append(x)
        super().learn_one(x, y)


def test_passes_every_check_of_rivers():
    model = KernelSmoother(extras=("slope", "stderr"), drop_missing=True, wrap=360)
    assert not model._unit_test_skips()
    checks.check_estimator(model)


def test_both_call_orders_count_each_row_once(awkward, rows, options):
    expected = Smoother(**options).update_many(*awkward)
    model = KernelSmoother(time="t", extras=["slope", "status"], **options)
    for x, value, slope, status in zip(
        rows, expected.value, expected.slope, expected.status, strict=True
    ):
        before = model.transform_one(x)
        model.learn_one(x)
        assert before == model.transform_one(x)
        assert before == {"t": x["t"], "y": value, "y_slope": slope, "y_status": status}


def test_transform_changes_nothing(rows, options):
    probed, plain = KernelSmoother(time="t", **options), KernelSmoother(time="t", **options)
    for i, x in enumerate(rows):
        for probe in ({**x, "y": 1e3}, {"t": x["t"] + 1e4, "y": 0.0, "new": 1.0}):
            assert probed.transform_one(probe) == probed.transform_one(probe)
        probed.learn_one(x)
        plain.learn_one(x)
        assert probed.transform_one(x) == plain.transform_one(x)
        if i % 50 == 0:
            probed.transform_one({"t": x["t"] + 1, "y": 5.0})
            assert probed.to_dict() == plain.to_dict()


def test_a_probe_is_undone_however_long_after_the_last(rows, options):
    """Bursts make one step release several readings, which is when undoing is hardest."""
    probed, plain = KernelSmoother(time="t", **options), KernelSmoother(time="t", **options)
    for i, row in enumerate(rows):
        x = {**row, "y": (-2) ** (i % 41) * 50.0} if i % 41 < 7 else row
        probed.transform_one(x)
        if i % 7 == 0 or i % 13 == 0:
            probed.transform_one({**x, "y": 0.0})
        probed.learn_one(x)
        plain.learn_one(x)
    assert probed.to_dict() == plain.to_dict()


def test_with_no_time_a_repeat_is_the_last_row_until_it_is_learned():
    model, smoother = KernelSmoother(halfwidth=5), Smoother(halfwidth=5)
    for y in (1.0, 3.0, 2.0):
        model.learn_one({"y": y})
        value = smoother.update(y)
    assert model.transform_one({"y": 2.0}) == {"y": value}
    model.learn_one({"y": 2.0})
    assert model.transform_one({"y": 2.0}) == {"y": smoother.update(2.0)} != {"y": value}


def test_under_progressive_validation(awkward, rows):
    spy = Spy()
    evaluate.progressive_val_score(
        [(x, 0) for x in rows], KernelSmoother(time="t") | spy, metrics.MAE()
    )
    expected = Smoother().update_many(*awkward).value.tolist()
    assert [x["y"] for x in spy.predicted] == [x["y"] for x in spy.learned] == expected


def test_under_learn_during_predict(awkward, rows):
    spy = Spy()
    model = KernelSmoother(time="t") | spy
    with compose.learn_during_predict():
        for x in rows:
            model.predict_one(x)
            model.learn_one(x, 0)
    expected = Smoother().update_many(*awkward).value.tolist()
    assert [x["y"] for x in spy.predicted] == [x["y"] for x in spy.learned] == expected


def test_in_a_union(rng):
    y = rng.normal(size=50)
    model = (KernelSmoother() | compose.Suffixer("_smooth")) + preprocessing.StandardScaler()
    for reading in y:
        model.learn_one({"y": reading})
    out = model.transform_one({"y": y[-1]})
    assert out["y_smooth"] == Smoother().update_many(y).value[-1]
    assert out["y"] == pytest.approx((y[-1] - y.mean()) / y.std())


def test_a_grouper_keeps_a_smoother_for_each_device(rng):
    model = compose.Grouper(KernelSmoother(on="y"), by="device")
    alone = [Smoother() for _ in range(3)]
    for device in rng.integers(0, 3, 200).tolist():
        x = {"device": device, "y": 10 * device + rng.normal()}
        model.learn_one(x)
        assert model.transform_one(x) == {"device": device, "y": alone[device].update(x["y"])}


def test_only_numbers_are_smoothed_by_default():
    model = KernelSmoother(time="t", extras="noise")
    x = {"t": 1, "y": 2, "on": True, "name": "a", "none": None, "list": [1]}
    original = copy.deepcopy(x)
    assert set(model.transform_one(x)) == {*x, "y_noise"}
    assert x == original


def test_a_channel_is_unaffected_by_another_that_comes_and_goes(rng):
    model, a, b = KernelSmoother(), Smoother(), Smoother()
    for i, (ya, yb) in enumerate(rng.normal(size=(200, 2))):
        x = {"a": ya, "b": yb if i % 7 != 3 else None} if i % 5 else {"a": ya}
        model.learn_one(x)
        expected = {"a": a.update(ya), **({"b": b.update(x["b"])} if "b" in x else {})}
        assert model.transform_one(x) == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b": "off"}, "field 'b'.*'off'"),
        ({"b": 1j}, "field 'b'.*1j"),
        ({"b": [1]}, r"field 'b'.*\[1\]"),
        ({"t": datetime(2024, 1, 2, tzinfo=UTC)}, "field 't'.*2024, 1, 2.*time zone"),
        ({"t": None}, "'t' is missing"),
    ],
)
def test_a_bad_row_is_named_and_changes_no_channel(change, message):
    model = KernelSmoother(time="t")
    model.learn_one({"t": datetime(2024, 1, 1), "a": 1, "b": 2})
    before = model.to_dict()
    x = {"t": datetime(2024, 1, 2), "a": 1, "new": 3, "b": 2, **change}
    for call in (
        model.learn_one,
        model.transform_one,
        lambda x: model.learn_transform_many(pd.DataFrame([x])),
    ):
        with pytest.raises(
            (TypeError, ValueError),
            match=message.replace(".*2024, 1, 2", "").replace("'t' is", "'t'.* is"),
        ):
            call(x)
    assert model.to_dict() == before


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("time", [None, "t"])
def test_a_frame_equals_the_row_loop(awkward, library, time):
    y, t = awkward
    dates = pd.to_datetime(t, unit="s", utc=True).to_pydatetime().tolist()
    data = {"t": dates, "y": y, "n": np.arange(600) % 3, "flag": y > 0, "name": ["a"] * 600}
    frame = library.DataFrame(data)
    batch, loop = (KernelSmoother(time=time, extras=("slope", "status")) for _ in range(2))
    out = library.concat([batch.learn_transform_many(part) for part in (frame[:99], frame[99:])])

    def records(frame):
        return frame.to_dict("records") if library is pd else frame.to_dicts()

    for x, found in zip(records(frame), records(out), strict=True):
        loop.learn_one(x)
        assert found == loop.transform_one(x)
    assert batch.to_dict() == loop.to_dict()


def test_a_frame_with_none_of_the_fields_is_refused():
    with pytest.raises(ValueError, match="typo"):
        KernelSmoother(on="typo").learn_transform_many(pd.DataFrame({"y": [1.0]}))


def test_a_frame_keeps_its_index():
    frame = pd.DataFrame({"y": [1.0, 1.0]}, index=["b", "a"])
    pd.testing.assert_frame_equal(KernelSmoother().learn_transform_many(frame), frame)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"on": []}, "on"),
        ({"on": ["t"], "time": "t"}, "on"),
        ({"time": ["t"]}, "time"),
        ({"extras": ["speed"]}, "extras"),
        ({"drop_missing": "no"}, "drop_missing"),
        ({"max_gap": np.timedelta64(5, "m")}, "max_gap"),
    ],
)
def test_bad_fields_fail_at_construction(arguments, name):
    with pytest.raises((TypeError, ValueError), match=f"^{name} "):
        KernelSmoother(**arguments)


def test_an_extra_never_overwrites_a_field():
    with pytest.raises(ValueError, match="y_slope"):
        KernelSmoother(on="y", extras="slope").transform_one({"y": 1, "y_slope": 2})


def test_a_clone_is_fresh_unless_asked_to_keep_the_state():
    model = KernelSmoother(on=["y"], extras=[], lag=1)
    model.learn_one({"y": 1.0})
    assert model.clone().to_dict() == KernelSmoother(on="y", lag=1).to_dict()
    assert model.clone(include_attributes=True).to_dict() == model.to_dict()


@pytest.mark.parametrize("codes", [list, tuple, set, iter, np.array, lambda codes: ()])
def test_the_sensor_options_survive_cloning_and_pickling(codes):
    options = {"bounds": (0, None), "silence": "hold", "correlated": False, "drop_missing": True}
    model = KernelSmoother(missing_values=codes([-127, 85]), **options)
    expected = KernelSmoother(missing_values=codes([-127, 85]), **options).to_dict()
    for twin in (model.clone(), copy.deepcopy(model), copy.deepcopy(model).clone()):
        assert twin.to_dict() == expected
        assert twin.transform_one({"a": -1.0, "b": np.nan}) == {"a": 0.0}


@pytest.mark.parametrize("blank", [np.nan, None])
def test_drop_missing_lets_a_model_outlive_a_dead_sensor(rng, blank):
    smoother = KernelSmoother(extras=["slope", "surprise"], drop_missing=True)
    model = smoother | preprocessing.StandardScaler() | linear_model.LinearRegression()
    errors = []
    for i in range(1500):
        a, b = np.sin(i / 30), np.cos(i / 20)
        dead = i < 5 or 400 <= i < 600
        x = {"a": rng.normal(a, 0.1), "b": blank if dead else rng.normal(b, 0.1)}
        errors.append(model.predict_one(x) - a - b)
        model.learn_one(x, a + b)
    assert np.isfinite(errors).all()
    assert np.abs(errors[-300:]).mean() < 0.2


def test_drop_missing_leaves_out_only_what_would_be_nan():
    extras = ["slope", "surprise", "status"]
    model = KernelSmoother(time="t", extras=extras, max_gap=5, drop_missing=True)
    for t in range(3):
        model.learn_one({"t": t, "y": 1.0})
    carried = {"t": 3, "y": 1.0, "y_slope": 0.0, "y_status": "missing"}
    assert model.transform_one({"t": 3, "y": None}) == pytest.approx(carried)
    assert model.transform_one({"t": 9, "y": None}) == {"t": 9, "y_status": "stale"}


def test_a_name_in_on_that_never_appears_is_reported_once(recwarn):
    model = KernelSmoother(on=["tmep", "slow"])
    for i in range(300):
        model.learn_one({"temp": 1.0, **({"slow": 2.0} if i % 60 == 59 else {})})
    assert [str(warning.message) for warning in recwarn] == [
        "on names 'tmep', not found in the last 100 rows; the fields there include ['temp']"
    ]


def test_a_number_that_was_only_tried_does_not_make_a_field_a_sensor():
    model = KernelSmoother()
    model.learn_one({"note": np.nan})
    assert model.transform_one({"note": 7.0}) == {"note": 7.0}
    assert model.transform_one({"note": "open"}) == {"note": "open"}


def test_a_chain_smooths_both_fields_and_a_union_leaves_one_raw(rng):
    y = rng.normal(size=(30, 2))
    chain = KernelSmoother(on="a") | KernelSmoother(on="b")
    union = KernelSmoother(on="a") + KernelSmoother(on="b")
    for a, b in y:
        chain.learn_one(x := {"a": a, "b": b})
        union.learn_one(x)
    smoothed = dict(
        zip("ab", (Smoother().update_many(each).value[-1] for each in y.T), strict=True)
    )
    assert chain.transform_one(x) == smoothed
    assert union.transform_one(x) in (smoothed | {"a": a}, smoothed | {"b": b})

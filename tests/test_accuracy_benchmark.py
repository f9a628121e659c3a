"""The accuracy benchmark: its peers against their packages, and its reading of users' files."""

import importlib
from pathlib import Path

import numpy as np
import pytest
from river import stats

for package in ("fastlowess", "filterpy", "OneEuroFilter"):
    pytest.importorskip(package)

BENCHMARKS = Path(__file__).parent.parent / "examples" / "benchmarks"


@pytest.fixture
def load(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(BENCHMARKS)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return importlib.import_module


@pytest.fixture
def sensor(rng):
    """Times, some of them shared, with readings and their truth."""
    t = 1.0 + np.cumsum(rng.integers(0, 3, 200))
    truth = np.sin(t / 15)
    return t, truth + 0.2 * rng.normal(size=200), truth


@pytest.fixture
def score(load, monkeypatch, tmp_path, capsys):
    def score(text, *flags):
        (tmp_path / "probe.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        monkeypatch.setattr("sys.argv", ["accuracy.py", str(tmp_path), *flags])
        load("accuracy").main()
        return capsys.readouterr().out

    return score


def table(*columns, header="t,y,truth"):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def test_the_ewma_is_rivers(load, sensor):
    peers, (t, y, _) = load("peers"), sensor
    for factor, output in zip(peers.FADING_FACTORS, peers.ewma(t, y), strict=True):
        mean = stats.EWMean(factor)
        assert output == pytest.approx([mean.update(reading) or mean.get() for reading in y])


def test_the_kalman_filter_is_filterpys(load, sensor):
    peers, (t, y, _) = load("peers"), sensor
    for density, output in zip(peers.DENSITIES[::15], peers.kalman(t, y)[::15], strict=True):
        model = peers.constant_velocity(density)
        for step, reading, found in zip(np.diff(t, prepend=t[0]), y, output, strict=True):
            for _ in range(int(step)):
                model.predict()
            model.update(reading)
            assert found == pytest.approx(model.x[0, 0], abs=1e-6)


def test_the_one_euro_filter_is_its_authors(load, sensor):
    peers, (t, y, _) = load("peers"), sensor
    for settings, output in list(zip(peers.ONE_EURO_SETTINGS, peers.one_euro(t, y), strict=True))[
        ::23
    ]:
        model = load("OneEuroFilter").OneEuroFilter(1, *settings)
        assert output == pytest.approx(list(map(model, y, t)), abs=1e-6)


def test_the_peers_do_as_well_in_any_units_and_are_tuned_once(load, sensor, monkeypatch):
    rivals, Stream, (t, y, truth) = load("rivals"), load("signals").Stream, sensor
    errors = rivals.best_errors(Stream("", t, y, truth))
    assert min(errors.values()) < 0.15
    other = rivals.best_errors(Stream("", 1e9 + t / 512, 300 + 1e-4 * y, 300 + 1e-4 * truth))
    assert other == pytest.approx({name: 1e-4 * error for name, error in errors.items()}, rel=1e-3)
    monkeypatch.delattr(rivals, "tune")
    assert rivals.best_errors(Stream("", t, y, truth)) == errors


def test_a_file_scores_the_same_however_it_was_saved(score, sensor, tmp_path):
    t, y, truth = sensor
    plain = score(table(t, y, truth), "--plot", str(tmp_path / "picture.png"))
    assert "probe" in plain
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
    dates = np.datetime64("2024-03-01T00:00:00") + t.astype(int)
    text = table(truth, dates, y, header="truth,t,y").replace(",", ";").replace(".", ",")
    assert score(text.encode("utf-16")) == plain


def test_a_reading_with_no_truth_is_smoothed_but_not_scored(load, sensor, tmp_path):
    t, y, truth = sensor
    (tmp_path / "a.csv").write_text(
        table(t, y, np.where(np.arange(200) % 2, "", truth.astype(str)))
    )
    (stream,) = load("recordings").recordings(tmp_path)
    assert stream.y.tolist() == y.tolist()
    assert stream.rmse(y) == pytest.approx(np.sqrt(np.mean((y - truth)[20::2] ** 2)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t, y, g: "", "is empty"),
        (lambda t, y, g: table(t, y, header="t,y"), "no column.*truth"),
        (lambda t, y, g: table(t[:9], y[:9], g[:9]), "9 rows are complete"),
        (lambda t, y, g: table(np.r_[t[:99], t[:101]], y, g), "line 101: t goes back"),
        (lambda t, y, g: table(0 * t, y, g), "t never changes"),
        (lambda t, y, g: table(t, ["high"] * 200, g), "holds text"),
        (lambda t, y, g: table(t, g, g), "differs from a truth"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(score, sensor, spoil, message):
    with pytest.raises(SystemExit, match=f"probe.*{message}"):
        score(spoil(*sensor))


def test_the_correlated_noise_is_correlated(load):
    found = [stream for stream in load("signals").streams(1) if stream.group == "correlated noise"]
    assert len(found) == 20
    for stream in found:
        noise = stream.y - stream.truth
        sign = -1 if "alternating" in stream.name else 1
        assert sign * np.corrcoef(noise[1:], noise[:-1])[0, 1] > 0.25  # chance gives under 0.1

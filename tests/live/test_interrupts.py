"""Ctrl-C in the middle of a batch of several channels."""

import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from streamks import ArraySmoother, KernelSmoother
from streamks._live import threads

Y = np.random.default_rng(0).normal(size=(threads.SHORTEST_JOB, 4))
BATCHES = {
    "array": (ArraySmoother, lambda model: model.update_many(Y)),
    "frame": (KernelSmoother, lambda model: model.learn_transform_many(pd.DataFrame(Y))),
}


@pytest.fixture
def press(monkeypatch):
    """Makes the second channel of a batch send so many Ctrl-Cs as it starts."""
    before, require = signal.signal(signal.SIGINT, signal.default_int_handler), np.require

    def arm(times):
        calls = iter([0, 0, times])  # a channel's batch starts with two calls

        def pressing(*arguments):
            for _ in range(next(calls, 0)):
                signal.raise_signal(signal.SIGINT)
            return require(*arguments)

        monkeypatch.setattr(np, "require", pressing)

    yield arm
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.mark.parametrize("share", [1, threads.LEAST_SHARE], ids=["threads", "one thread"])
@pytest.mark.parametrize(("kind", "run"), BATCHES.values(), ids=BATCHES)
def test_the_channels_stay_in_step(press, monkeypatch, kind, run, share):
    monkeypatch.setattr(threads, "LEAST_SHARE", share)
    interrupted, whole = kind(), kind()
    run(whole)
    press(1)
    with pytest.raises(KeyboardInterrupt):
        run(interrupted)
    assert interrupted.to_dict() == whole.to_dict()


def test_a_second_press_stops_the_batch_at_once(press):
    smoother = ArraySmoother()
    press(2)
    with pytest.raises(KeyboardInterrupt):
        smoother.update_many(Y)
    assert np.isnan(smoother.estimate.value).tolist() == [False, True, True, True]


def test_a_batch_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        value = pool.submit(ArraySmoother().update_many, Y[:20]).result().value
    np.testing.assert_equal(value, ArraySmoother().update_many(Y[:20]).value)

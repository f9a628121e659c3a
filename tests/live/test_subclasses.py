"""A subclass keeps its own attributes wherever its state goes."""

import copy
import pickle

import pytest
from river import compose

from streamks import ArraySmoother, KernelSmoother, Smoother, SurpriseDetector


class Labelled:
    def __init__(self, label="none"):
        super().__init__(lag=1)
        self.label, self.notes, self.itself = label, ["new"], self


class One(Labelled, Smoother):
    __slots__ = ("label",)


class Many(Labelled, ArraySmoother):
    pass


class Transformer(Labelled, KernelSmoother):
    pass


class Detector(Labelled, SurpriseDetector):
    pass


@pytest.mark.parametrize("kind", [One, Many, Transformer, Detector])
@pytest.mark.parametrize("trip", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_through_pickle_and_deepcopy(kind, trip):
    model = kind("boiler")
    model.update(1.0) if kind in (One, Many) else model.learn_one({"y": 1.0})
    twin = trip(model)
    assert (type(twin), twin.label, twin.notes, twin.itself) == (kind, "boiler", ["new"], twin)
    assert twin.notes is not model.notes
    assert twin.to_dict() == model.to_dict() != kind().to_dict()


def test_through_a_grouper_and_a_clone():
    model = compose.Grouper(Transformer("boiler"), by="device")
    model.learn_one({"device": "a", "y": 1.0})
    own = model.transformers["a"]
    own.notes.append("used")
    assert (own.clone().label, own.clone().notes) == ("boiler", ["new"])
    assert own.clone(include_attributes=True).notes == ["new", "used"]

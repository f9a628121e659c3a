"""`Estimate`: a tuple of eight, with more fields beside it."""

import copy
import math
import pickle

from streamks import Estimate


def test_the_fields_beside_the_tuple_survive_copies():
    estimate = Estimate(*range(8), slope_stderr=8, surprise=9)
    assert estimate == tuple(range(8))
    for same in (
        pickle.loads(pickle.dumps(estimate)),
        copy.deepcopy(estimate),
        estimate._replace(),
    ):
        assert (same, same.slope_stderr, same.surprise) == (estimate, 8, 9)
    changed = estimate._replace(value=-1, surprise=0)
    assert (changed.value, changed.slope_stderr, changed.surprise) == (-1, 8, 0)


def test_they_are_nan_where_not_given():
    assert math.isnan(Estimate(*range(8)).surprise)
    assert math.isnan(Estimate._make(range(8)).slope_stderr)

"""Logs in any layout, with the library's values for the series in them."""

import numpy as np
from numpy.testing import assert_allclose

from streamks import Smoother

ROWS = 48
START = np.datetime64("2024-05-31T23:56:00")


class Log:
    """Rows from sensors at `levels`: in turn, or as `order` says, at `seconds` from the start.

    A row's template may use t (a datetime), epoch, i (the row), k (the sensor), y and z.
    """

    def __init__(self, levels=(21,), order=None, seconds=None, rows=ROWS):
        rng = np.random.default_rng(0)
        self.k = np.arange(rows) % len(levels) if order is None else np.asarray(order, int)
        rows = len(self.k)
        self.t = START + (10 * np.arange(rows) if seconds is None else np.asarray(seconds))
        self.y = np.round(np.take(levels, self.k) + rng.normal(0, 0.3, rows), 2)
        self.z = np.round(2 * np.take(levels, self.k) + rng.normal(0, 0.3, rows), 2)

    def text(self, template):
        """The template's last line is that of a row, and is an f-string. Write ⏎ for a break."""
        head, _, row = template.rpartition("\n")
        code = compile("f'''" + row + " '''", "row", "eval")
        rows = zip(self.t.tolist(), self.t.astype(int), self.k, self.y, self.z, strict=True)
        lines = [
            eval(code, dict(zip(("t", "epoch", "k", "y", "z"), values, strict=True), i=i))[:-1]
            for i, values in enumerate(rows)
        ]
        return "\n".join([head] * bool(head) + lines).replace("⏎", "\n") + "\n"

    def expected(self, values=None, *, timed=True, field="value"):
        values, result = self.y if values is None else values, np.empty(len(self.k))
        for own in (self.k == k for k in set(self.k)):
            estimate = Smoother().update_many(values[own], self.t[own] if timed else None)
            result[own] = getattr(estimate, field)
        return result

    def check(self, result, name, values=None, *, timed=True, settled=0):
        """From row `settled` on, the column is smoothed as each sensor's readings alone are."""
        got = result.column(f"{name}_smooth")
        got = got[~np.isnan(got)] if result.out.startswith("{") else got
        assert_allclose(got[settled:], self.expected(values, timed=timed)[settled:], atol=1e-6)

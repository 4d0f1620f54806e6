"""Working out a few rows of a table."""

import numpy as np

from microsim.form.evaluation import Evaluation
from microsim.form.nodes import CYCLE, Variable, among, leaf, pick, where


def test_rows_of_a_guarded_product_are_zero_where_the_guard_fails():
    level, ratio = Variable("level", 3), leaf("parameter", "ratio")
    node = where(among(level, [1, 2]), pick(level, [np.nan, 10, ratio]) * (CYCLE + 1), 0)
    found = Evaluation({"ratio": np.array([2.0, 3.0])}, cycles=2).rows(node, [level], True, np.array([0, 2]))
    assert found.tolist() == [[[0, 0], [2, 3]], [[0, 0], [4, 6]]]

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from joint_parser.jit import _interpreter
from joint_parser.linear.weights import Weights, add_scores
from joint_parser.training.linear import perceptron as p

# Neighbours share a home, and the last ones run past the table's last home.
KEYS = [1, 3, 5, 1 << 40 | 1, 1 << 61 | 1, (1 << 62) - 5, (1 << 62) - 3, (1 << 62) - 1]
UPDATES = st.tuples(st.sets(st.sampled_from(KEYS)), st.integers(0, 11), st.sampled_from((1, -1)))


def call(function, *arguments):
    """Python cannot call an inlined function, but the interpreter can."""
    return _interpreter.run(function, arguments)


@settings(max_examples=25)
@given(st.lists(UPDATES, min_size=20, max_size=80))
def test_saved_weights_are_the_mean_over_time_of_a_plain_perceptron(updates):
    perceptron = p.Perceptron.start(p._MARGIN_LOGIT)
    weights, totals, uses = Counter(), Counter(), Counter()
    for time, (keys, label, sign) in enumerate(updates):
        if time == len(updates) // 2:
            perceptron = p.Perceptron.start(perceptron.margin).restored(perceptron.arrays())
        call(p.change, perceptron, label, sign)
        call(p.update, perceptron, np.array([0, *keys]))
        perceptron.counts[p.CLOCK] += 1
        uses.update(keys)
        weights.update({(key, label): sign for key in keys if uses[key] >= p._PATIENCE})
        totals.update(weights)
    saved = Weights.of(perceptron.averaged().check(12))
    for key in KEYS:
        scores = np.zeros(12, np.float32)
        call(add_scores, saved, np.array([key, 0, 7]), np.zeros(3, np.int64), scores)
        means = [totals[key, label] / (len(updates) + 1) for label in range(12)]
        for score, mean in zip(scores, means, strict=True):
            assert score == pytest.approx(mean, abs=0.01) or (score == 0 and abs(mean) < 0.301)

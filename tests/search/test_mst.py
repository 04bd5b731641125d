import numpy as np
import pytest

from joint_parser.search.mst import maximum_spanning_tree
from tests.exhaustive import all_trees, ancestors


@pytest.mark.parametrize("length", range(1, 7))
def test_it_is_the_best_tree_with_one_root(length):
    random, trees, words = np.random.default_rng(length), all_trees(length), np.arange(length)
    columns = np.where(np.array(trees) < 0, words, trees)
    for trial in range(200):
        # Some trials have ties, and some want every word as a root.
        scores = random.normal(0, 3, (length, length)).round(trial % 2 * 5)
        scores += np.eye(length) * (trial % 3) * 4
        totals = scores[words, columns].sum(1)
        assert totals[trees.index(tuple(maximum_spanning_tree(scores)))] == pytest.approx(
            totals.max()
        )


def test_a_long_sentence_gets_a_tree():
    heads = maximum_spanning_tree(np.random.default_rng(0).normal(size=(2000, 2000))).tolist()
    assert heads.count(-1) == 1 and all(ancestors(heads, word) for word in range(0, 2000, 20))

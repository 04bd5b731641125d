import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.search.greedy import greedy
from joint_parser.search.scorer import StepScores
from joint_parser.transitions import SYSTEMS
from joint_parser.transitions.configuration import Limits
from joint_parser.transitions.labels import Labels
from joint_parser.transitions.systems.joint import SHIFT, SWAP
from tests.support import assert_tree

LABELS = Labels(["N", "V"], ["a", "b"], ["x", "y"], "root")


class RandomScorer:
    def __init__(self, seed, bias):
        self.random, self.bias, self.steps = np.random.default_rng(seed), np.float32(bias), 0

    def draw(self, *shape):
        return self.random.random(shape, np.float32) - np.float32(0.5)

    def step(self, batch, choices):
        self.steps += 1
        rows, targets = len(choices.rows), len(choices.targets)
        moves = self.draw(rows, 6) + self.bias[1:]
        return StepScores(self.draw(targets) + self.bias[0], moves, self.draw(rows, 2))

    def categories(self, batch, rows, targets):
        return self.draw(len(rows), 2)

    def relations(self, rows, heads, dependents):
        return self.draw(len(rows), 2)


def decode(lengths, scorer, limits):
    sentences = [Sentence([Word(i + 1, "w") for i in range(length)]) for length in lengths]
    batch = SYSTEMS["joint"].start(lengths, limits)
    greedy.py_func(SYSTEMS["joint"].rules, batch, scorer)  # uncompiled, as the scorer is
    LABELS.annotate(sentences, batch)
    return sentences


@given(
    st.lists(st.integers(1, 15), min_size=1, max_size=6),
    st.integers(0, 1000),
    st.lists(st.sampled_from([0, 0, 1, -1, np.inf, -np.inf, np.nan]), min_size=7, max_size=7),
    st.builds(Limits, st.integers(0, 3), st.integers(0, 9), st.integers(0, 9)),
)
def test_any_scores_give_one_tagged_tree(lengths, seed, bias, limits):
    for parsed in decode(lengths, RandomScorer(seed, bias), limits):
        assert_tree(parsed)
        assert all(word.upos and word.deprel for word in parsed.words)
        assert all(e.category in LABELS.categories for e in parsed.expressions)


def test_swaps_are_bounded_even_if_the_scorer_wants_nothing_else():
    bias = np.zeros(7)
    bias[0], bias[1 + SHIFT], bias[1 + SWAP] = -9, 5, 9
    scorer = RandomScorer(0, bias)
    (parsed,) = decode([2000], scorer, Limits(joins=1, reach=5, swaps=8))
    assert_tree(parsed)
    assert scorer.steps == 2 * 2000 - 1 + 2 * 8 * 2000

import itertools
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import log_softmax

from joint_parser.arrays import NONE
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.search.beam import advance
from joint_parser.search.hypotheses import Beam, slot_of
from joint_parser.search.scorer import StepScores
from joint_parser.transitions import SYSTEMS, find_system
from joint_parser.transitions.configuration import ACTION, Limits, arc_ends
from joint_parser.transitions.systems.joint import LINK, SHIFT, SWAP
from tests.search.test_greedy import LABELS, RandomScorer
from tests.support import assert_tree

ROW = np.zeros(1, np.int64)


def draw(size, *key):
    seed = zlib.crc32(b"".join(np.asarray(part).tobytes() for part in key))
    return np.random.default_rng(seed).normal(0, 2, size).astype(np.float32)


def stack(rows, size):
    return np.array(rows, np.float32).reshape(len(rows), size)


class HistoryScorer:
    """Arbitrary scores that depend on all of a configuration."""

    def __init__(self, moves, labels):
        self.moves, self.labels = moves, labels

    def key(self, batch, row):
        return batch.state[row], batch.words[row], batch.links[row, : batch.state["links"][row]]

    def step(self, batch, choices):
        keys = [self.key(batch, row) for row in choices.rows]
        pairs = zip(choices.owners, choices.targets, strict=True)
        return StepScores(
            stack([draw(1, target, *keys[i]) for i, target in pairs], 1).ravel(),
            stack([draw(self.moves, *key) for key in keys], self.moves),
            stack([draw(self.labels, -1, *key) for key in keys], self.labels),
        )

    def categories(self, batch, rows, targets):
        pairs = zip(rows, targets, strict=True)
        return stack([draw(self.labels, -2, t, *self.key(batch, r)) for r, t in pairs], self.labels)

    def relations(self, rows, heads, dependents):
        return stack(
            [draw(self.labels, arc) for arc in zip(heads, dependents, strict=True)], self.labels
        )


def search(system, batch, scorer, width, **options):
    beam = Beam.of(batch, width, **options)
    while advance.py_func(system.rules, beam, scorer):  # uncompiled, as the scorer is
        pass
    return beam


def derivations(system, batch, scorer, normalised):
    """The score and the end of every derivation."""
    choices = system.rules.batch_legal_moves(batch, ROW)
    if not len(choices.rows):
        return [(0.0, batch)]
    scores, found = scorer.step(batch, choices), []
    normalise = log_softmax if normalised else np.asarray
    targets = normalise(np.r_[0.0, scores.targets])
    for target, joined, bits in zip(
        [NONE, *choices.targets], targets, [0, *choices.joining_moves], strict=True
    ):
        moves = [
            m
            for m, move in enumerate(system.moves)
            if (bits >> m & 1 if bits else choices.moves[0, m] and not move.joins)
        ]
        for move, moved in zip(moves, normalise(scores.moves[0, moves]), strict=True):
            action = np.array([(move, NONE, NONE, target, NONE)], ACTION)
            tables = (
                scores.tags[: int(system.moves[move].tags and choices.reads[0])],
                scorer.relations(*arc_ends(batch, ROW, action, system.rules.arcs)[1:]),
                scorer.categories(batch, ROW, [np.int64(target)]) if bits else [],
            )
            labels = [enumerate(log_softmax(t[0])) if len(t) else [(NONE, 0)] for t in tables]
            for (tag, a), (relation, b), (category, c) in itertools.product(*labels):
                after = batch.copy()
                action[0] = move, tag, relation, target, category
                system.rules.batch_apply(after, ROW, action)
                own = joined + moved + a + b + c
                found += [
                    (own + s, end) for s, end in derivations(system, after, scorer, normalised)
                ]
    return found


@pytest.mark.parametrize(
    ("name", "root", "length", "labels", "joins", "normalised"),
    [
        ("joint", "none", 2, 2, 1, True),
        ("joint", "none", 3, 1, 1, True),
        ("joint", "none", 3, 1, 1, False),
        ("joint", "none", 4, 1, 0, True),
        ("arc-eager", "end", 3, 2, 0, True),
        ("covington", "start", 3, 1, 1, False),
    ],
)
def test_an_unbounded_beam_ranks_every_derivation(name, root, length, labels, joins, normalised):
    system = find_system(name, root)
    batch, scorer = (
        system.start([length], Limits(joins, 2, 1)),
        HistoryScorer(len(system.moves), labels),
    )
    expected = sorted(derivations(system, batch, scorer, normalised), key=lambda d: -d[0])
    beam = search(system, batch, scorer, len(expected) + 1, normalised=normalised)
    scores = beam.kept.hypotheses["score"][0, : beam.kept.counts[0]]
    assert scores == pytest.approx([score for score, _ in expected], abs=1e-4)
    assert slot_of(beam, 0).words.tolist() == expected[0][1].words.tolist()
    assert slot_of(beam, 0).expressions(0) == expected[0][1].expressions(0)
    assert not normalised or np.exp(scores).sum() == pytest.approx(1, abs=1e-4)


def test_a_hypothesis_that_is_behind_catches_up_before_the_others_go_on():
    system, scorer = SYSTEMS["joint"], HistoryScorer(6, 1)
    beam, seen = Beam.of(system.start([7], Limits(1, 3, 2)), 6), set()
    while True:
        before = beam.kept.hypotheses["progress"][0, : beam.kept.counts[0]].copy()
        if not advance.py_func(system.rules, beam, scorer):
            break
        for slot in range(beam.kept.counts[0]):
            own, move = beam.kept.hypotheses[0, slot], beam.kept.actions["move"][0, slot]
            if move != NONE:
                seen.add(move)
                state, words, _ = slot_of(beam, slot)
                assert before[own["parent"]] == before.min()
                assert own["progress"] == state["next"][0] + (words["head"] != NONE).sum()
    assert {SHIFT, SWAP, LINK} <= seen


@settings(max_examples=40)
@given(
    st.lists(st.integers(1, 10), min_size=1, max_size=4),
    st.integers(1, 4),
    st.lists(st.sampled_from([0, 0, 1, -1, np.inf, -np.inf, np.nan]), min_size=7, max_size=7),
    st.builds(Limits, st.integers(0, 2), st.integers(0, 5), st.integers(0, 3)),
)
def test_any_scores_give_tagged_trees(lengths, width, bias, limits):
    system = SYSTEMS["joint"]
    beam = search(system, system.start(lengths, limits), RandomScorer(0, bias), width)
    sentences = [Sentence([Word(i + 1, "w") for i in range(length)]) for length in lengths]
    LABELS.annotate(sentences, slot_of(beam, 0))
    for parsed in sentences:
        assert_tree(parsed)
        assert all(word.upos and word.deprel for word in parsed.words)

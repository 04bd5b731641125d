"""The expected counts were worked out on paper."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.corpus.trees import crossing
from joint_parser.scoring import significance
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.scoring.score import Score
from tests.strategies import annotated
from tests.support import sentence

LOOKED = "She/PRON/2/nsubj looked/VERB/0/root it/PRON/2/obj up/ADP/2/compound:prt"
HEARING = "hearing/NOUN/2/nsubj starts/VERB/0/root on/ADP/4/case this/PRON/1/nmod"
GOLD = [sentence(LOOKED, ((2, 4), "VPC")), sentence(HEARING), sentence("Yes/INTJ/0/root")]
SYSTEM = [
    sentence(LOOKED.replace("it/PRON", "it/NOUN")),  # one tag wrong, and no expression
    sentence(HEARING.replace("1/nmod", "2/obl")),  # one arc wrong, which was the crossing one
    sentence("Yes/INTJ/0/root"),
]


def test_joint_measures():
    assert Evaluation(GOLD, SYSTEM).joint == {
        "Joint": Score(1 + 3 + 1, 9, 9),
        "Joint-Sentences": Score(1, 3, 3),
        "Crossing": Score(0, 1, 0),
    }
    assert Evaluation(GOLD, GOLD).joint["Crossing"] == Score(1, 1, 1)


def test_las_in_parts_and_confusions():
    evaluation = Evaluation(GOLD, SYSTEM)
    parts = evaluation.las
    assert [parts["relation"][name] for name in ("nsubj", "nmod", "obl")] == [
        Score(2, 2, 2),
        Score(0, 1, 0),
        Score(0, 0, 1),
    ]
    assert parts["arc length"] == {
        "root": Score(3, 3, 3),
        "1": Score(4, 4, 4),
        "2": Score(1, 1, 2),
        "3-6": Score(0, 1, 0),
    }
    assert parts["sentence length"] == {"1-10": Score(8, 9, 9)}
    assert parts["expression"] == {"inside": Score(2, 2, 2), "outside": Score(6, 7, 7)}
    assert evaluation.confusions["upos"]["PRON"] == {"PRON": 2, "NOUN": 1}
    assert evaluation.confusions["relation"]["nmod"] == {"obl": 1}


def test_the_worst_sentences_come_first_with_their_differences():
    first, second = Evaluation(GOLD, SYSTEM).worst(10)
    assert (first.errors, first.gold[1:], first.system[0][1:]) == (
        2,
        ({3}, set(), {(2, 4)}),
        ({3}, set(), set()),
    )
    assert (second.errors, second.gold.arcs, second.system[0].arcs) == (1, {4}, {4})


def test_a_sentence_with_other_bounds_is_not_right():
    gold = [sentence("a/X/0/root b/X/1/dep"), sentence("c/X/0/root")]
    system = [sentence("a/X/0/root"), sentence("b/X/0/root"), sentence("c/X/0/root")]
    evaluation = Evaluation(gold, system)
    assert evaluation.joint["Joint-Sentences"] == Score(1, 2, 3)
    assert [marked.sentence for marked in evaluation.worst(1)[0].system] == system[:2]


@given(st.lists(annotated(), min_size=1, max_size=4), st.lists(annotated(), min_size=1, max_size=4))
def test_the_parts_add_up_even_if_words_and_sentences_differ(gold, system):
    sides = [[word for made in side for word in made.words] for side in (gold, system)]
    for words in sides:
        for word in words:
            word.form = "a"
        words[-1].form = "a" * (1 + max(map(len, sides)) - len(words))
    evaluation = Evaluation(gold, system)
    totals = {
        name: [s.correct, s.gold, s.system]
        for name, s in (evaluation.scores | evaluation.joint).items()
    }
    for part in evaluation.las.values():
        assert (
            np.sum([[s.correct, s.gold, s.system] for s in part.values()], 0).tolist()
            == totals["LAS"]
        )
    for name, counts in evaluation.by_sentence.items():
        assert counts.sum(0).tolist() == totals[name]
    for kind in {"continuity", "size"} & evaluation.expressions.keys():
        assert sum(s.gold for s in evaluation.expressions[kind].values()) == totals["MWE"][1]
    tags = evaluation.confusions.get("upos", {})
    assert sum(row.get(tag, 0) for tag, row in tags.items()) == totals["UPOS"][0]
    assert sum(sum(row.values()) for row in tags.values()) == totals["Words"][0]
    assert all(mistake.errors > 0 for mistake in evaluation.worst(9))


@given(annotated())
def test_crossing_arcs_are_those_over_a_word_that_the_head_does_not_dominate(made):
    def above(id_):
        return {id_} | above(made.words[id_ - 1].head) if id_ else set()

    spans = {
        w.id: (w.head, range(min(w.id, w.head) + 1, max(w.id, w.head)))
        for w in made.words
        if w.head
    }
    assert crossing(made) == {
        i for i, (head, over) in spans.items() if any(head not in above(k) for k in over)
    }


def counts(correct):
    return np.array([[value, 1, 1] for value in correct])


def test_the_interval_is_the_binomial_one_and_follows_its_seed():
    half = counts([0, 1] * 200)
    (samples,) = significance.bootstrap([half], 4000, 0)
    assert significance.interval(samples) == pytest.approx((50 - 4.9, 50 + 4.9), abs=0.4)
    assert (significance.bootstrap([half], 4000, 0) == samples).all()
    assert (significance.bootstrap([half], 4000, 1) != samples).any()


def test_the_paired_test_is_the_sign_test_on_words_alone():
    one, other = counts([1] * 7 + [0] + [1] * 20), counts([0] * 7 + [1] + [1] * 20)
    exact = np.mean([abs(sum(signs)) >= 6 for signs in itertools.product((-1, 1), repeat=8)])
    result = significance.paired(one, other, 20_000, 0)
    assert (result.difference, result.p) == pytest.approx((600 / 28, exact), abs=0.005)
    assert result.low < result.difference < result.high
    assert significance.paired(one, one, 100, 0) == (0, 0, 0, 1)

import pytest

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.expressions.entries import Binding
from joint_parser.expressions.rescoring import Weighed, Weighing, complete

UNSURE = Weighed(frozenset({1, 3}), (1, 3), "VPC", "turn off", 0.6)


@pytest.mark.parametrize(
    ("relation", "linked", "accepted", "expected"),
    [
        ("compound:prt", (1, 2, 3), [UNSURE], [(1, 3)]),
        ("advmod", (1, 2, 3), [UNSURE], [(1, 2, 3)]),
        ("compound:prt", (1, 2, 3), [], [(1, 2, 3)]),
        ("compound:prt", (), [], [(1, 3)]),
        ("advmod", (), [], []),
    ],
)
def test_a_binding_relation_settles_a_match_of_two_words(relation, linked, accepted, expected):
    arcs = [("Turn", 0, "root"), ("lights", 1, "obj"), ("off", 1, relation)]
    sentence = Sentence([Word(n, f, head=h, deprel=r) for n, (f, h, r) in enumerate(arcs, 1)])
    sentence.set_expressions([(linked, "VID")] if linked else [])
    weighing = Weighing(accepted, set(), lambda *_: UNSURE, [])
    complete(sentence, weighing, False, {"compound:prt": Binding(0.95, None)})
    assert [expression.ids for expression in sentence.expressions] == expected

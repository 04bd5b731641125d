from hypothesis import given

from joint_parser.corpus.nonprojective import MARK, lower, projectivise
from joint_parser.corpus.trees import crossing
from tests.support import analysis, annotated, assert_tree, sentence


def test_a_lifted_arc_names_its_head_and_finds_it_again():
    made = sentence("hearing/N/2/nsubj starts/V/0/root on/P/4/case it/N/1/nmod")
    lifted = projectivise(made)
    assert (lifted.words[3].head, lifted.words[3].deprel) == (2, "nmod↑nsubj")
    lower(lifted)
    assert analysis([lifted]) == analysis([made])


def test_an_arc_whose_head_is_not_found_stays_and_loses_its_mark():
    made = sentence("a/N/2/nsubj b/V/0/root c/N/2/nmod↑obj")
    lower(made)
    assert (made.words[2].head, made.words[2].deprel) == (2, "nmod")


@given(annotated())
def test_lifting_leaves_no_crossing_and_lowering_leaves_a_tree(made):
    lifted = projectivise(made)
    assert_tree(lifted)
    assert not crossing(lifted)
    assert any(MARK in word.deprel for word in lifted.words) == bool(crossing(made))
    lower(lifted)
    assert_tree(lifted)
    assert [word.deprel for word in lifted.words] == [word.deprel for word in made.words]

from hypothesis import given

from joint_parser.corpus.nonprojective import SEPARATOR, deprojectivize, projectivize
from joint_parser.corpus.trees import crossing
from tests.strategies import annotated
from tests.support import analysis, assert_tree, sentence


def test_a_projectivized_arc_names_its_head_and_finds_it_again():
    made = sentence("hearing/N/2/nsubj starts/V/0/root on/P/4/case it/N/1/nmod")
    moved_up = projectivize(made)
    assert (moved_up.words[3].head, moved_up.words[3].deprel) == (2, "nmod↑nsubj")
    deprojectivize(moved_up)
    assert analysis([moved_up]) == analysis([made])


def test_an_arc_whose_head_is_not_found_stays_and_loses_its_mark():
    made = sentence("a/N/2/nsubj b/V/0/root c/N/2/nmod↑obj")
    deprojectivize(made)
    assert (made.words[2].head, made.words[2].deprel) == (2, "nmod")


@given(annotated())
def test_projectivizing_leaves_no_crossing_and_deprojectivizing_leaves_a_tree(made):
    moved_up = projectivize(made)
    assert_tree(moved_up)
    assert not crossing(moved_up)
    assert any(SEPARATOR in word.deprel for word in moved_up.words) == bool(crossing(made))
    deprojectivize(moved_up)
    assert_tree(moved_up)
    assert [word.deprel for word in moved_up.words] == [word.deprel for word in made.words]

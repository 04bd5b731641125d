from hypothesis import given

from joint_parser.corpus.trees import EXPRESSION_RELATIONS, mark_expressions, tree_errors
from tests.strategies import annotated
from tests.support import sentence


def test_cycles_and_bad_heads_are_errors():
    broken = sentence("a/X/2/x b/X/1/x c/X/9/x d/X/_/_ e/X/0/root f/X/6/x")
    assert [str(error).split(";")[0] for error in tree_errors(broken)] == [
        "the heads form a cycle through word 1",
        "HEAD is not 0 or one of the word ids 1 to 6",
        "the heads form a cycle through word 6",
    ]


def test_relations_give_expressions():
    made = sentence(
        "Ana/X/4/nsubj de/X/1/flat:name Sá/X/2/flat gave/X/0/root "
        "ice/X/6/compound cream/X/4/obj up/X/4/compound:prt"
    )
    mark_expressions(made, EXPRESSION_RELATIONS)
    found = [(str(e), e.category) for e in made.expressions]
    assert found == [("Ana de Sá", "flat"), ("gave ... up", "compound:prt")]


def test_an_expression_is_one_node():
    made = sentence(
        "she/X/2/nsubj looked/X/0/root up/X/2/prt the/X/5/det word/X/2/obj", ((2, 3), "VPC")
    )
    assert [f"{node.head} -> {node}" for node in made.nodes if node.head] == [
        "[looked up] -> [she]",
        "[word] -> [the]",
        "[looked up] -> [word]",
    ]


@given(annotated())
def test_nodes_form_a_tree_over_all_words(made):
    nodes = made.nodes
    assert sorted(w.id for node in nodes for w in node.words) == [w.id for w in made.words]
    assert sum(node.head is None for node in nodes) == 1
    for node in nodes:
        for _ in nodes:
            node = node.head or node
        assert node.head is None

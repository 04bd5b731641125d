from hypothesis import given
from hypothesis import strategies as st

from joint_parser.corpus.enhanced import Templates, make_valid
from tests.strategies import annotated
from tests.support import sentence


def clause(case, conjunction):
    return sentence(
        f"go/VERB/0/root {case}/ADP/3/case A/NOUN/1/obl {conjunction}/CCONJ/5/cc B/NOUN/3/conj"
    )


def test_a_label_takes_its_case_word_from_the_sentence():
    taught, arcs = clause("to", "and"), [(2, 1, "obl:to"), (4, 1, "obl:to"), (4, 3, "conj:and")]
    templates = [
        (at, head, Templates(taught).of(taught.words[at], head, label)) for at, head, label in arcs
    ]
    for new, labels in [
        (clause("Athwart", "nor"), ["obl:athwart", "obl:athwart", "conj:nor"]),
        (clause("@", "+"), ["obl", "obl", "conj"]),
    ]:
        assert [
            Templates(new).label(new.words[at], head, own) for at, head, own in templates
        ] == labels


@given(annotated(), st.data())
def test_any_arcs_become_a_connected_graph(made, data):
    own = st.dictionaries(
        st.integers(0, len(made.words)), st.sampled_from(["root", "x"]), max_size=2
    )
    arcs = [data.draw(own) for _ in made.words]
    make_valid(made, arcs)
    reached = {0}
    for _ in arcs:
        reached |= {id_ for id_, heads in enumerate(arcs, 1) if reached & heads.keys()}
    assert len(reached) == len(arcs) + 1
    assert all((head == 0) == (label == "root") for heads in arcs for head, label in heads.items())

import pytest
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.corpus.normalize import lower
from joint_parser.lemmatizer.edits import CASES, Edit, EditIndex, learn_edits


@pytest.mark.parametrize(
    ("taught", "form", "lemma"),
    [
        (("tries", "try"), "Flies", "fly"),
        (("gemacht", "machen"), "gelacht", "lachen"),
        (("went", "go"), "underwent", "undergo"),
        (("cats", "cat"), "iPods", "iPod"),
    ],
)
def test_an_edit_carries_over_to_other_words(taught, form, lemma):
    assert lemma in {Edit.between(*taught).apply(form, case) for case in CASES}


@given(st.text("abİß", min_size=1), st.text("abİß", min_size=1))
def test_an_edit_fits_its_own_form_and_gives_its_lemma(form, lemma):
    edits = learn_edits([(form, lemma)] * 2)
    assert lower(lemma) in {edits[i].apply(form, 0) for i in EditIndex(edits).fitting(form)}


def test_no_edit_leaves_an_empty_lemma():
    edits = learn_edits([("cats", "cat")])
    assert [edits[i].apply("s", 0) for i in EditIndex(edits).fitting("s")] == ["s"]

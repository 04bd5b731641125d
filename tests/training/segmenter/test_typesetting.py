import itertools

import pytest

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.segmenter.monolingual import Segmenter
from joint_parser.segmenter.tokenize import from_text
from joint_parser.training.segmenter.trainer import Data, train_segmenter
from joint_parser.training.segmenter.typesetting import is_pretokenized, typeset
from tests.support import forms, toy_treebank


def spaced(text):
    return Sentence([Word(i, form) for i, form in enumerate(text.split(), 1)])


@pytest.mark.parametrize(
    "text, written",
    [
        ("Yes , it works ( at last ) !", "Yes, it works (at last)!"),
        ('She said : " Wait ... " - and left .', 'She said: "Wait..." - and left.'),
        ('Then go . "', 'Then go."'),
        ("¿ Vienes « hoy » ?", "¿Vienes «hoy»?"),
        ("بله ، چرا ؟", "بله، چرا؟"),
    ],
)
def test_marks_come_to_touch_their_words(text, written):
    original = spaced(text)
    assert typeset(original).text == written and original.text == text
    assert is_pretokenized([original]) and not is_pretokenized([typeset(original)])


def test_a_treebank_that_is_spaced_as_people_write_is_left_alone():
    assert not is_pretokenized(toy_treebank())
    assert not is_pretokenized([spaced("Tu viens ?"), typeset(spaced("Oui , je viens ."))])
    assert not is_pretokenized([spaced("no marks at all")])


def test_a_pretokenized_treebank_teaches_to_split_written_text():
    """In this one, a mark that touches a word is always part of it."""
    parts = (
        ["Ana", "Tom", "Wham!", "Who?"],
        ["sings", "reads", "sleeps"],
        ["now", "here", "well"],
        ".!?",
    )
    sentences = [spaced("Yes , {} {} {} {}".format(*own)) for own in itertools.product(*parts)]
    segmenter = Segmenter(*train_segmenter(Data(sentences), None, seed=1))
    for text in (
        "Yes, Tom reads here! Yes, Ana sings?",
        "Yes , Tom reads here ! Yes , Ana sings ?",
    ):
        assert forms(from_text([text], segmenter)) == [
            ["Yes", ",", "Tom", "reads", "here", "!"],
            ["Yes", ",", "Ana", "sings", "?"],
        ]

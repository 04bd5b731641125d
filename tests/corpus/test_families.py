import copy
import pickle
from dataclasses import asdict

import pytest

from joint_parser import JointParserError, Word
from joint_parser.corpus.writers import render
from tests.support import read_string, sentence

SPEC = "The/DET/3/det old/ADJ/3/amod cat/NOUN/4/nsubj gave/VERB/0/root up/ADP/4/compound:prt"


def forms(words):
    return " ".join(word.form for word in words)


@pytest.mark.parametrize(
    "taken",
    [
        lambda own: own,
        lambda own: own.copy(),
        copy.deepcopy,
        lambda own: pickle.loads(pickle.dumps(own)),
        lambda own: read_string(str(own))[0],
    ],
)
def test_a_word_knows_its_family_in_its_own_sentence(taken):
    made = taken(sentence(SPEC))
    cat = made.words[2]
    assert cat.parent is made.root is made.words[3] and made.root.parent is None
    assert (forms(cat.children), forms(cat.subtree)) == ("The old", "The old cat")
    assert [(own.text, own.head) for own in made.noun_phrases] == [("The old cat", cat)]


def test_a_parsed_word_outlives_its_document(parser):
    word = parser("The cats sleep.").sentences[0].words[1]
    assert word.parent.form == "sleep" and word.features == {"Number": "Plur"}
    assert asdict(word)["form"] == "cats"


def test_a_word_by_itself_says_that_it_has_no_sentence():
    with pytest.raises(JointParserError, match="in no sentence"):
        _ = Word(1, "alone", head=0).children


def test_the_vertical_format_has_a_word_per_line_and_no_tag_of_the_users():
    made = sentence(SPEC.replace("old", "<s>&"), ((4, 5), "V.VPC.full"))
    made.doc_id, made.citations = 'a "b"', {(4, 5): "give up"}
    start, _, *rows, _, end = "".join(render([made], "vertical")).splitlines()
    assert (start, end) == ('<doc id="a &quot;b&quot;">', "</doc>")
    cells = [row.split("\t") for row in rows]
    assert cells[1][0] == "&lt;s&gt;&amp;" and {len(row) for row in cells} == {11}
    assert cells[4][5:] == ["5", "4", "compound:prt", "1", "V.VPC.full", "give up"]

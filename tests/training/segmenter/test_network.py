import itertools

import pytest

from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.segmenter.monolingual import Segmenter
from joint_parser.segmenter.multiword_tokens import Expansions
from joint_parser.segmenter.tokenize import from_text
from joint_parser.training.segmenter.trainer import Data, train_segmenter
from tests.support import forms, rebuild


def french(who, what):
    words = [who, "part", "à", "cause", "de", "le", what, "."]
    made = Sentence([Word(i, form) for i, form in enumerate(words, 1)])
    made.words[-2].misc = "SpaceAfter=No"
    made.multiword_tokens.append(Token(5, 6, "du"))
    return made


def joined(*words, misc=None):
    return Sentence([Word(i, form, misc=misc) for i, form in enumerate(words, 1)])


@pytest.fixture(scope="module")
def split():
    """A segmenter for three languages at once, from sentences that have no `# text`."""
    sentences = []
    for i, j in itertools.product(range(3), repeat=2):
        sentences += [
            french(["Il", "Elle", "On"][i], ["vent", "bruit", "froid"][j]),
            joined(["Tôi", "Học sinh", "Anh"][i], "thích", ["cà phê", "trà", "âm nhạc"][j], "."),
            joined(
                ["我们", "他", "老师"][i],
                "喜欢",
                ["音乐", "茶", "北京"][j],
                "。",
                misc="SpaceAfter=No",
            ),
        ]
    segmenter = Segmenter(*train_segmenter(Data(sentences * 3), None, seed=1))
    return lambda text: list(from_text([text], segmenter))


def test_a_token_expands_and_an_expression_may_cover_part_of_it(split):
    (made,) = split("Elle part à cause du bruit.")
    assert forms([made]) == [["Elle", "part", "à", "cause", "de", "le", "bruit", "."]]
    assert [(word.start, word.end) for word in made.words[4:6]] == [(18, 20), (18, 20)]
    made.set_expressions([((3, 4, 5), "ADP")])
    assert str(made.expressions[0]) == "à cause du"
    assert rebuild([made]) == "Elle part à cause du bruit."


def test_a_word_with_a_space_may_span_a_line_break(split):
    text = "Học sinh thích cà\r\n phê ."
    assert forms(split(text)) == [["Học sinh", "thích", "cà phê", "."]]
    assert rebuild(split(text)) == text


def test_a_script_without_spaces(split):
    assert forms(split("老师喜欢音乐。")) == [["老师", "喜欢", "音乐", "。"]]


def test_expansions_keep_case_and_carry_over_to_unseen_tokens():
    expansions = Expansions.learn([("du", ["de", "le"]), ("farlo", ["fare", "lo"])])
    assert [expansions.expand(token) for token in ("Du", "DU", "amarlo", "pain")] == [
        ["De", "le"],
        ["DE", "LE"],
        ["amare", "lo"],
        None,
    ]

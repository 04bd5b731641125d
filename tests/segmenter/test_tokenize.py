import itertools
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from joint_parser.corpus import misc
from joint_parser.errors import InputError
from joint_parser.segmenter.cleaning import CleanText
from joint_parser.segmenter.tokenize import MAX_SENTENCE, MAX_TOKENS, from_lines, from_text
from tests.support import forms, rebuild

PARTS = [
    " ",
    " ",
    "\n",
    "\r\n",
    "\n\n",
    "\t",
    "\xa0",
    "\u2028",
    "\x1c",
    "\u0600",
    "\u0301",
    "\u200d",
]
PARTS += ["\x1b[31m", "\x00", "\f", "-\n", "\xad", "ment", "- ", "Mr.", "[1]", "$"]
PARTS += ["don't", "Yes.", "\\s", "|", "#", "_", "1,5", "www.a.org", "a@b.c", "👩‍🔬", "世界"]
TEXTS = st.lists(st.sampled_from(PARTS) | st.text(max_size=5)).map("".join)


@pytest.fixture(scope="module")
def segmenter(parser):
    return parser._segmenter


@pytest.fixture
def split(segmenter):
    return lambda text: list(from_text([text], segmenter))


@settings(max_examples=400)
@given(TEXTS, st.sampled_from(["text", "lines", "words"]), st.integers(1, 50))
def test_any_text_can_be_rebuilt_and_offsets_point_into_it(segmenter, text, format, size):
    blocks = [text[i : i + size] for i in range(0, len(text), size)]
    if format == "text":
        sentences = list(from_text(blocks, segmenter))
    else:
        sentences = list(from_lines(blocks, "text", segmenter if format == "lines" else None))
        assert len(sentences) == sum(
            bool(CleanText(line).text.strip()) for line in text.replace("\r", "\n").split("\n")
        )
    assert rebuild(sentences) == (text if CleanText(text).text.strip() else "")
    for token in (token for sentence in sentences for token in sentence.tokens):
        given = misc.unescape(misc.get(token.misc, "SpacesInToken") or "") or token.form
        assert text[token.start : token.end] == given


def test_sentences_tokens_and_multiword_tokens(split):
    first, second = split("I don't know Dr. Smith. He's in the U.S. now!")
    assert forms([first]) == [["I", "do", "n't", "know", "Dr.", "Smith", "."]]
    assert [token.form for token in second.tokens] == ["He's", "in", "the", "U.S.", "now", "!"]
    assert [(word.start, word.end) for word in first.words[1:3]] == [(2, 4), (4, 7)]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_blank_lines_end_a_sentence_and_wrapped_lines_do_not(split, newline):
    sentences = split("We went to the\nmarket and\n \nthen we left".replace("\n", newline))
    assert [s.text for s in sentences] == ["We went to the market and", "then we left"]
    assert all(s.starts_paragraph for s in sentences)


@pytest.mark.parametrize(
    "whole",
    [
        "https://example.org/a_(b)?c=1&d=e,f#g",
        "www.example.org/it's-here",
        "first.last+tag@mail.example.org",
        "1,234,567.89",
        "10:30",
        "👨‍👩‍👧‍👦",
        "🇫🇷",
        "👍🏽",
        "😂😂😂",
        "a" * 100_000,
    ],
    ids=lambda whole: whole[:12],
)
def test_what_must_stay_whole(split, whole):
    for frame in ("See {} now.", "It is here ({}).", "Look at {}."):
        assert whole in itertools.chain(*forms(split(frame.format(whole))))


def test_typography_does_not_move_boundaries(split):
    text = "\"I don't like the café,\" Zoé said. It's closed."
    fancy = "“I don’t like\xa0the café,” Zoé said. It’s closed."
    sizes = [[len(s.words) for s in split(t)] for t in (text, unicodedata.normalize("NFD", fancy))]
    assert sizes == [[12, 4], [12, 4]]


def test_unpunctuated_text_is_cut_into_bounded_sentences(split):
    text = "and the dog of the man in the house " * 3000
    sentences = split(text)
    assert max(len(s.tokens) for s in sentences) <= MAX_TOKENS
    assert rebuild(sentences) == text


@pytest.mark.parametrize("block", ["It goes on. ", "and so on ", "x"])
def test_an_endless_line_streams(segmenter, block):
    taken = itertools.count()
    blocks = (block * 1000 for _ in taken)
    assert next(from_text(blocks, segmenter)).words[0].start == 0
    assert next(taken) * 1000 * len(block) < 2 * MAX_SENTENCE


def test_words_are_never_split_again():
    assert forms(from_lines(["don't stop.\n\nA. B"], "text", None)) == [
        ["don't", "stop."],
        ["A.", "B"],
    ]


@pytest.mark.parametrize("count", [2001, 500_000])
def test_an_overlong_given_sentence_is_refused_with_its_line(count):
    with pytest.raises(InputError, match="text:3: the sentence has more than 2,000 words"):
        list(from_lines(["a\r\n\r\n" + "b " * count], "text", None))

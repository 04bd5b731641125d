import itertools
import re
import unicodedata

import pytest

from joint_parser import JointParserError, Sentence
from tests.support import ROOT, analysis, assert_tree, forms, rebuild, toy_treebank


def test_tags_tree_and_a_gappy_expression(parser):
    (sentence,) = parser("She looked the word up.").sentences
    assert [(w.lemma, w.upos, w.head, w.deprel, w.start, w.end) for w in sentence.words] == [
        ("she", "PRON", 2, "nsubj", 0, 3),
        ("look", "VERB", 0, "root", 4, 10),
        ("the", "DET", 4, "det", 11, 14),
        ("word", "NOUN", 2, "obj", 15, 19),
        ("up", "ADP", 2, "compound:prt", 20, 22),
        (".", "PUNCT", 2, "punct", 22, 23),
    ]
    (expression,) = sentence.expressions
    assert [word.form for word in expression.words] == ["looked", "up"]
    assert expression.category.startswith("V.VPC")


def test_the_readme_shows_real_output(parser):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert str(parser("She looked the word up.\n")).strip() in readme


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/corpora.md", "docs/spacy.md"]
)
def test_the_python_examples_print_what_they_say(page, capsys):
    code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", code, re.MULTILINE) != []


def test_pipe_is_lazy_and_keeps_order_and_empty_texts(parser):
    texts = ["One came.", "", "Two left. Three stayed.", " \n"]
    documents = list(itertools.islice(parser.pipe(itertools.cycle(texts)), 4))
    assert [str(document) for document in documents] == [str(parser(text)) for text in texts]
    assert [len(document.sentences) for document in documents] == [1, 0, 2, 0]


def test_segment_then_annotate_is_a_parse(parser):
    sentences = list(parser.segment(["She le", "", "ft. He stayed."]))
    assert [(s.text, s.words[0].upos) for s in sentences] == [
        ("She left.", None),
        ("He stayed.", None),
    ]
    assert analysis(parser.annotate(sentences)) == analysis(parser("She left. He stayed."))


def test_given_words_take_offsets_and_spacing_from_their_text(parser):
    text, words = " I don't  like New\nYork.", ["I", "do", "n't", "like", "New York", "."]
    (parsed,) = parser.parse_words([words], texts=[text])
    assert forms([parsed]) == [words] and rebuild([parsed]) == text
    assert [(w.start, w.end) for w in parsed.words[1:5]] == [(3, 5), (5, 8), (10, 14), (15, 23)]
    assert parsed.text == "I don't like New York." and parsed.words[3].head == 0


def test_a_parse_does_not_depend_on_its_neighbours(parser):
    sentences = forms(toy_treebank()[:12]) + [["Yes"], ["very"] * 300]
    alone = [parser.parse_words([words])[0] for words in sentences]
    assert analysis(parser.parse_words(sentences)) == analysis(alone)


def test_typography_parses_like_the_plain_form_and_is_kept(parser):
    text = '"I don\'t like the café," Zoé said.'
    fancy = unicodedata.normalize("NFD", "“I don’t like\xa0the café,” Zoé said.")
    assert analysis(parser(fancy)) == analysis(parser(text))
    assert rebuild(parser(fancy).sentences) == fancy


ODD = ["\u200b", "\ue000", "\x00", "\x07", "_", "#tag", "[SEP]", "<s>", "10 000", "x" * 100_000]


def test_odd_words_are_ordinary(parser):
    (parsed,) = parser.parse_words([ODD])
    assert forms([parsed]) == [ODD]
    assert_tree(parsed)
    assert all(word.lemma and word.upos for word in parsed.words)
    assert rebuild(parser(" ".join(ODD)).sentences) == " ".join(ODD)


def test_two_thousand_words_parse(parser):
    long, short = parser.parse_words([("She saw the dog , and " * 400).split()[:2000], ["Hi"]])
    assert_tree(long)
    assert {word.upos for word in long.words if word.form == "dog"} == {"NOUN"}
    assert short.words[0].head == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p(b"text"), "must be a str"),
        (lambda p: p("a\udc80"), "surrogate at offset 1"),
        (lambda p: p.pipe("text"), "several texts"),
        (lambda p: list(p.annotate([Sentence([])])), "one or more words"),
        (lambda p: list(p.segment([b"text"])), "must be a str"),
        (lambda p: p.parse_words(["She", "left"]), "sentence 1: must be a list"),
        (
            lambda p: p.parse_words([["a", "c"]], ["a b c"]),
            "word 2, 'c', is not.*'b c' at offset 2",
        ),
        (
            lambda p: p.parse_words([["a", "b"]], ["a"]),
            "word 2, 'b', is not in the text, which ends",
        ),
        (lambda p: p.parse_words([["a"]], ["a b"]), "goes on after the last word, with 'b'"),
        (lambda p: p.parse_words([["a"]], "a"), "one for each of the 1 sentences"),
        (lambda p: p.parse_words([["a"], []]), "sentence 2: must be a list"),
        (lambda p: p.parse_words([["a\tb"]]), "is no word"),
        (lambda p: p.parse_words([["a"] * 2001]), "more than 2,000 words"),
        (lambda p: p.from_pretrained("en", device="abacus"), "device 'abacus'"),
        (lambda p: p.from_pretrained("en", threads=0), "1 or more"),
    ],
)
def test_misuse_is_explained(parser, call, message):
    with pytest.raises(JointParserError, match=message):
        call(parser)


MISSED = pytest.mark.xfail(reason="en takes this order for the literal one", strict=True)


@pytest.mark.parametrize(
    ("text", "figurative"),
    [
        pytest.param("She looked up the word.", True, marks=MISSED),
        ("He looked the number up.", True),
        ("They looked up the road.", False),
    ],
)
def test_the_tree_tells_a_particle_verb_that_is_often_literal(parser, text, figurative):
    found = [own.citation for own in parser(text).sentences[0].expressions]
    assert found == ["look up"] if figurative else "look up" not in found

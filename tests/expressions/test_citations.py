"""The trees are model-labelled."""

import json

import pytest

from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.corpus.writers import render
from joint_parser.expressions.citations import citation_of, learn_citations
from tests.support import read_string


def use(spec, outside=()):
    """From words written as `form/lemma/UPOS/head/relation`, all one expression."""
    words = []
    for id_, item in enumerate(spec.split(), 1):
        form, lemma, tag, head, relation, *feats = item.split("/")
        words.append(Word(id_, form, lemma, tag, None, *feats or [None], int(head), relation))
    made = Sentence(words)
    made.set_expressions([(tuple(w.id for w in words if w.id not in outside), "X")])
    return made


@pytest.mark.parametrize(
    ("language", "spec", "citation"),
    [
        ("en", "Giving/give/VERB/0/root UP/up/ADP/1/compound:prt", "give up"),
        ("en", "Beans/bean/NOUN/2/nsubj spilled/spill/VERB/0/root", "spill beans"),
        ("en", "Hot/hot/ADJ/2/amod dogs/dog/NOUN/0/root", "hot dog"),
        ("en", "at/at/ADP/2/case times/time/NOUN/0/root", "at times"),
        ("en", "United/United/ADJ/2/amod States/State/PROPN/0/root", "United States"),
        ("en", "was/be/AUX/3/cop in/in/ADP/3/case love/love/NOUN/0/root", "be in love"),
        ("en", "helped/help/VERB/0/root myself/I/PRON/1/obj/Person=1|Reflex=Yes", "help oneself"),
        ("de", "gab/geben/VERB/0/root ab/ab/ADP/1/compound:prt", "abgeben"),
        ("de", "beeile/beeilen/VERB/0/root mich/ich/PRON/1/expl:pv", "sich beeilen"),
        ("de", "traf/treffen/VERB/0/root Wahl/Wahl/NOUN/1/obj", "Wahl treffen"),
        ("pl", "Jana/Jan/PROPN/0/root/Case=Gen Nowaka/Nowak/PROPN/1/flat/Case=Gen", "Jan Nowak"),
        ("nl", "doet/mee_doen/VERB/0/root mee/mee/ADP/1/compound:prt", "meedoen"),
        ("fr", "nous/nous/PRON/2/expl:pv enfuyons/enfuir/VERB/0/root", "s'enfuir"),
        ("es", "me/yo/PRON/2/expl:pv di/dar/VERB/0/root cuenta/cuenta/NOUN/2/obj", "darse cuenta"),
        ("it", "si/si/PRON/2/expl:pv accorse/accorgere/VERB/0/root", "accorgersi"),
        ("pl", "sobie/siebie/PRON/2/iobj/Reflex=Yes radzi/radzić/VERB/0/root", "radzić sobie"),
    ],
)
def test_an_expression_with_no_entry_is_cited_by_its_heads_lemma(language, spec, citation):
    made = use(spec)
    assert citation_of(made, made.expressions[0], language) == citation


def test_a_contraction_stands_as_the_text_has_it():
    spec = "in/in/ADP/3/case das/der/DET/3/det Gras/Gras/NOUN/5/obl so/so/ADV/5/advmod"
    made = use(f"{spec} gebissen/beißen/VERB/0/root", outside=[4])
    made.multiword_tokens = [Token(1, 2, "Ins")]
    assert str(made.expressions[0]) == "Ins Gras ... gebissen"
    assert citation_of(made, made.expressions[0], "de") == "ins Gras beißen"


def test_a_clitic_outside_the_expression_is_not_in_its_text():
    made = use("Ann/Ann/PROPN/0/root Lee/Lee/PROPN/1/flat 's/'s/PART/1/case", outside=[3])
    made.multiword_tokens = [Token(2, 3, "Lee's")]
    assert str(made.expressions[0]) == "Ann Lee"


def test_of_an_expressions_uses_the_commonest_form_is_learned():
    nouns = ["beans", "bean", "beans"]
    uses = [use(f"spilled/spill/VERB/0/root {noun}/bean/NOUN/1/obj") for noun in nouns]
    assert list(learn_citations(uses).values()) == ["spill beans"]


@pytest.mark.parametrize("format", ["conllu", "cupt"])
def test_a_treebank_keeps_the_citation_forms(format):
    made = use("a/a/X/0/root b/b/X/1/dep c/c/X/1/dep")
    made.set_expressions([((1, 2), "X"), ((1, 3), "Y")])
    made.citations = {(1, 2): "give up", (1, 3): "odd; one|with \\s signs"}
    text = "".join(render([made], format))
    (read,) = read_string(text)
    assert "MweCitation=1:give up;2:" in text and read.citations == made.citations
    assert "".join(render([read], format)) == text


def test_every_expression_is_cited_in_every_format(parse):
    text = "Zorblat Quimby gave it up."
    found = json.loads(parse("--format", "jsonl", stdin=text).out)["expressions"]
    assert [own["citation"] for own in found] == ["Zorblat Quimby", "give up"]
    for format in ("conllu", "cupt", "csv"):
        assert "give up" in parse("--format", format, stdin=text).out

import pytest
import spacy
from spacy import displacy
from spacy.matcher import DependencyMatcher
from spacy.tokens import Doc, DocBin

from joint_parser.corpus.sentence import Token
from joint_parser.integrations.spacy_docs import annotate, new_doc
from tests.support import sentence

TEXT = "  She looked the e-mail up.\n\nI don't  know Mrs. Lee's well-read son. "


@pytest.fixture(scope="module")
def nlp():
    made = spacy.blank("en")
    made.add_pipe("joint_parser", config={"model": "en"})
    return made


def annotation(doc):
    tokens = [token for token in doc if not token.is_space]
    return [(t.text, t.lemma_, t.pos_, t.tag_, str(t.morph), t.head.idx, t.dep_) for t in tokens]


def expressions(doc):
    return [([token.text for token in span._.mwe_tokens], span.label_) for span in doc.spans["mwe"]]


def test_a_blank_pipeline_gets_the_parsers_own_analysis(nlp, parser):
    doc, expected = nlp(TEXT), parser(TEXT).sentences
    assert doc.text == TEXT and [s.text.split() for s in doc.sents] == [
        s.text.split() for s in expected
    ]
    assert annotation(doc) == [
        (w.form, w.lemma, w.upos, w.xpos, w.feats or "", s.words[(w.head or w.id) - 1].start)
        + (w.deprel if w.head else "ROOT",)
        for s in expected
        for w in s.words
    ]
    first = parser(doc.text).sentences[0].expressions[0]
    assert first.category.startswith("V.VPC") and (["looked", "up"], first.category) in expressions(
        doc
    )
    texts = [TEXT, "", " \n", "Go."]
    piped = list(nlp.pipe(zip(texts, range(4), strict=True), as_tuples=True, batch_size=3))
    assert [(d.text, annotation(d), n) for d, n in piped] == [
        (text, annotation(nlp(text)), n) for n, text in enumerate(texts)
    ]


def test_the_matcher_displacy_and_docbin_work_on_the_result(nlp):
    doc, matcher = nlp(TEXT), DependencyMatcher(nlp.vocab)
    particle = {
        "LEFT_ID": "v",
        "REL_OP": ">",
        "RIGHT_ID": "p",
        "RIGHT_ATTRS": {"DEP": "compound:prt"},
    }
    matcher.add("M", [[{"RIGHT_ID": "v", "RIGHT_ATTRS": {"LEMMA": "look"}}, particle]])
    assert [[doc[i].text for i in ids] for _, ids in matcher(doc)] == [["looked", "up"]]
    assert "compound:prt" in displacy.render(doc, jupyter=False)
    drawn = displacy.render(doc, "span", options={"spans_key": "mwe"}, jupyter=False)
    assert expressions(doc)[0][1].startswith("V.VPC") and expressions(doc)[0][1] in drawn
    (back,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(spacy.blank("en").vocab)
    assert (annotation(back), expressions(back)) == (annotation(doc), expressions(doc))


@pytest.mark.parametrize("own", ["rule", "tokenizer", "component", "doc", "asked"])
def test_a_pipelines_own_tokens_and_sentences_stay(own):
    nlp, text = spacy.blank("en"), "The co-op gave up. We're (re)starting it."
    if own == "rule":
        nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    elif own == "tokenizer":
        nlp.tokenizer = lambda text: Doc(nlp.vocab, text.split())
    elif own == "component":
        nlp.add_pipe("sentencizer", config={"punct_chars": ["op"]})
    nlp.add_pipe("joint_parser", config={"tokens": "keep" if own == "asked" else "auto"})
    given = Doc(nlp.vocab, ["The co-op", "gave", "up"]) if own == "doc" else nlp.make_doc(text)
    tokens = [token.text for token in given]
    doc = nlp(given)
    assert doc is given and [token.text for token in doc] == tokens
    assert doc.has_annotation("DEP", require_complete=True) and doc[0].pos_
    assert own != "component" or [s[0].text for s in doc.sents] == ["The", "gave"]


def test_a_pipeline_takes_its_model_and_lexicon_to_disk(toy_model, tmp_path):
    (tmp_path / "terms.tsv").write_text("find a plan\tTERM\n")
    (tmp_path / "model").symlink_to(toy_model)
    nlp, text = spacy.blank("en"), "She found a plan."
    options = {"lexicon": str(tmp_path / "terms.tsv")}
    nlp.add_pipe("joint_parser", config={"model": str(tmp_path / "model"), "options": options})
    nlp.to_disk(tmp_path / "saved")
    (tmp_path / "model").unlink(), (tmp_path / "terms.tsv").unlink()
    doc = spacy.load(tmp_path / "saved")(text)
    assert annotation(doc) == annotation(nlp(text)) and expressions(doc)[0][1] == "TERM"


def test_a_token_of_several_words_is_annotated_as_its_highest():
    made = sentence("vient/VERB/0/root de/ADP/4/case le/DET/4/det nord/NOUN/1/obl")
    made.multiword_tokens = [Token(2, 3, "du")]
    for word, place in zip(made.words, [(0, 5), (6, 8), (6, 8), (9, 13)], strict=True):
        word.start, word.end = place
    doc = annotate(*new_doc(spacy.blank("fr")("vient du nord"), [made]))
    assert [(t.text, t.head.text) for t in doc] == [
        ("vient", "vient"),
        ("du", "nord"),
        ("nord", "vient"),
    ]
    assert doc[1].pos_ == "ADP"


def test_noun_chunks_follow_uds_relations(nlp):
    doc = nlp("The old dog chased a red ball in the park. Ann Lee's two sons told me of New York.")
    expected = ["The old dog", "a red ball", "the park", "Ann Lee's two sons", "me", "New York"]
    (again,) = DocBin(docs=[doc]).get_docs(nlp.vocab)
    for own in (doc, again):
        assert [chunk.text for chunk in own.noun_chunks] == expected
    assert [chunk.text for chunk in next(doc.sents).noun_chunks] == expected[:3]

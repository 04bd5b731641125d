"""The options of decoding, with the bundled model."""

import json
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from evaluation.search import calibration_error, judged
from joint_parser import JointParserError
from joint_parser.documents.treebanks import read_corpus
from joint_parser.runtime.decoding.decoder import Decoder
from tests.strategies import annotated
from tests.support import (
    SHARED,
    analysis,
    assert_tree,
    forms,
    needs_shared,
    official,
    read_string,
    sentence,
    toy_treebank,
    write,
)

WORDS = [
    text.split()
    for text in (
        "She looked the word up .",
        "I saw the man with the telescope and took a long walk",
        "Hi",
        "They gave up on the customer service , of course , and moved on .",
        "A hearing is scheduled on the issue today",
    )
]
MODES = [{"beam": 8}, {"decoder": "mst"}, {"n_best": 4, "confidence": True}]


@pytest.mark.parametrize("options", MODES, ids=str)
def test_every_search_parses_well_and_ignores_the_batch(parser, options):
    own = parser.with_options(**options)
    together = own.parse_words(WORDS)
    assert analysis(together[:1]) == analysis(parser.parse_words(WORDS[:1]))
    for words, parsed in zip(WORDS, together, strict=True):
        assert_tree(parsed)
        (alone,) = own.parse_words([words])
        assert [a.words for a in (alone, *alone.alternatives)] == [
            a.words for a in (parsed, *parsed.alternatives)
        ]


@pytest.mark.parametrize("options", MODES, ids=str)
def test_the_longest_sentence_gets_a_tree(parser, options):
    assert_tree(*parser.with_options(**options).parse_words([(WORDS[3] * 200)[:2000]]))


def test_options_leave_the_first_parser_alone_and_survive_a_pickle(parser):
    own = pickle.loads(pickle.dumps(parser.with_options(n_best=2)))
    assert len(own("It works.").sentences[0].alternatives) == 1
    assert not parser("It works.").sentences[0].alternatives


def test_n_best_analyses_are_distinct_and_ranked(parser):
    for parsed in parser.with_options(n_best=12).parse_words(WORDS):
        ranked = [parsed, *parsed.alternatives]
        assert [own.rank for own in ranked] == list(range(1, 13))
        assert "# analysis_rank = 12\n" in str(ranked[-1])
        scores = [own.score for own in ranked]
        assert len(set(map(tuple, analysis(ranked)))) == 12
        assert scores == sorted(scores, reverse=True) and np.exp(scores).sum() <= 1 + 1e-6
        for own in ranked:
            assert_tree(own)


def test_n_best_stops_at_the_analyses_that_exist(parser):
    (parsed,) = parser.with_options(n_best=5, keep="mwe").parse_sentences([sentence("Hi/_/_/_")])
    assert len(parsed.alternatives) == 4
    (parsed,) = parser.with_options(n_best=5, keep="upos,mwe").parse_sentences(
        [sentence("Hi/X/_/_")]
    )
    assert not parsed.alternatives


def test_n_best_and_confidence_are_written_and_go_with_a_new_parse(parse, tmp_path):
    text, options = "She looked the word up.\n", ("--n-best", 2, "--confidence")
    assert parse(*options, "-o", tmp_path / "a.conllu", stdin=text).status == 0
    assert (
        official("udvalidate", "--lang", "en", "--level", 2, tmp_path / "a.conllu").returncode == 0
    )
    first, second = read_corpus(str(tmp_path / "a.conllu"))
    assert (first.sent_id, second.sent_id, second.comment("analysis_rank")) == ("1", "1-alt2", "2")
    records = list(
        map(json.loads, parse(*options, "--format", "jsonl", stdin=text).out.splitlines())
    )
    assert [record["rank"] for record in records] == [1, 2]
    assert first.comment("analysis_score") == f"{records[0]['score']:.4f}"
    word, expression = records[0]["words"][1]["confidence"], records[0]["expressions"][0]
    assert first.words[1].misc.endswith(
        f"TagConf={word['tag']:.4f}|ArcConf={word['attachment']:.4f}"
        f"|MweConf=1:{expression['confidence']:.4f}"
    )
    again = parse(tmp_path / "a.conllu").out
    assert "Conf=" not in again and "analysis_" not in again


def test_an_ambiguous_attachment_is_less_sure(parser):
    parsed = parser.with_options(confidence=True).parse_words(WORDS[:2])
    assert analysis(parsed) == analysis(parser.parse_words(WORDS[:2]))
    subject, telescope = (parsed[1].words[i].confidence for i in (0, 6))
    assert 1 - telescope.attachment > 3 * (1 - subject.attachment) and subject.tag > 0.95
    assert 0.5 < parsed[0].expressions[0].confidence < 1


def test_calibration_error_on_paper():
    assert calibration_error(
        [(0.9, True), (0.9, False), (0.2, False), (1.0, True)]
    ) == pytest.approx((2 * 0.4 + 0.2) / 4)


@needs_shared
@pytest.mark.slow
def test_confidence_is_calibrated_on_ewt(parser):
    gold = read_corpus(str(SHARED / "data/ud/UD_English-EWT/en_ewt-ud-test.conllu"))
    verdicts = judged(gold, parser.with_options(confidence=True).parse_words(forms(gold)))
    assert calibration_error(verdicts["attachments"]) <= 0.02
    assert calibration_error(verdicts["tags"]) <= 0.02


@pytest.mark.parametrize("options", [{}, *MODES], ids=str)
@settings(max_examples=25)
@given(annotated())
def test_any_part_of_any_annotation_is_kept(parser, options, made):
    chance = random.Random(str(made))
    for word in made.words:
        word.upos = chance.choice([None, "NOUN", word.upos])
        word.head = chance.choice([None, word.head, word.head])
        word.deprel = chance.choice([None, word.deprel])
        word.mwe = chance.choice([None, "*"]) if word.mwe == "*" else word.mwe
    (parsed,) = parser.with_options(keep="upos,heads,mwe", **options).parse_sentences([made])
    for own in (parsed, *parsed.alternatives):
        assert_tree(own)
        for word, wanted in zip(own.words, made.words, strict=True):
            assert word.upos and wanted.upos in (None, word.upos)
            assert wanted.head is None or word.head == wanted.head
            assert wanted.head is None or wanted.deprel in (None, word.deprel)
        found, kept = ({(e.ids, e.category) for e in s.expressions} for s in (own, made))
        assert kept <= found
        assert all(made.words[i - 1].mwe is None for ids, _ in found - kept for i in ids)


@pytest.mark.parametrize("beam", [1, 4])
def test_what_is_kept_steers_the_search_itself(parser, beam, monkeypatch):
    monkeypatch.setattr(Decoder, "_complete", lambda *_: None)  # nothing is put back afterwards

    def parsed(spec, keep, *expressions):
        made = sentence(
            " ".join(w if "/" in w else f"{w}/_/_/_" for w in spec.split()), *expressions
        )
        return parser.with_options(keep=keep, beam=beam).parse_sentences([made])[0].words

    for head, relation in ((2, "obl"), (4, "nmod")):
        words = parsed(f"I saw the man with the telescope/_/{head}/_", "heads")
        assert (words[6].head, words[6].deprel, words[4].head) == (head, relation, 7)
    assert parsed("I saw her duck/ADJ/_/_", "upos")[3].upos == "ADJ"
    words = parsed("She looked up the word", "mwe", ((1, 4, 5), "N"))
    assert [word.mwe for word in words] == ["1:N", "*", "*", "1", "1"]
    assert parsed("She/X/3/dep left early", "mwe")[0].upos == "PRON"


def test_what_is_kept_has_no_confidence(parser):
    made = toy_treebank()[0]
    made.words[0] = replace(made.words[0], upos=None, head=None)
    (parsed,) = parser.with_options(keep="upos,heads,mwe", confidence=True).parse_sentences([made])
    assert None not in parsed.words[0].confidence and made.words[0].upos is None
    assert parsed.words[1].confidence == (None, None, {})


def test_keep_from_the_command(parse, tmp_path):
    made = sentence("She/X/3/dep left/_/_/_ early/_/_/_", ((1, 3), "ODD"))
    (parsed,) = read_string(parse(write(tmp_path / "a", [made]), "--keep", "upos,heads,mwe").out)
    first = parsed.words[0]
    assert (first.upos, first.head, first.deprel, first.mwe) == ("X", 3, "dep", "1:ODD")


@pytest.mark.parametrize(
    ("spec", "options", "cause"),
    [
        ("a/X/2/x b/X/1/x", "--keep heads", "a:1: the heads form a cycle"),
        ("a/X/0/x b/X/0/x", "--keep heads", "a:2: a second word has HEAD 0"),
        ("a/X/0/x", "--keep lemma", "cannot keep 'lemma'; use upos, heads, mwe"),
        ("a/X/0/x", "--beam 0", "from 1 to 1024"),
        ("a/X/0/x", "--n-best 2 --decoder mst", "finds one tree"),
    ],
)
def test_mistakes_are_named(parse, tmp_path, spec, options, cause):
    result = parse(write(tmp_path / "a", [sentence(spec)]), *options.split())
    assert result.status == 2 and cause in result.err


def test_parse_sentences_takes_only_sentences(parser):
    with pytest.raises(JointParserError, match="sentence 1: must be a Sentence"):
        parser.parse_sentences([["a"]])

"""Constraints are learned from a treebank, and a tree that breaks one is mended."""

import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from joint_parser.corpus.detokenize import paragraphs
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.documents.treebanks import read_corpus
from joint_parser.search.validity import Constraints, Logits, TreeStatistics, repair, violations
from joint_parser.transitions.labels import Labels
from tests.support import SHARED, assert_tree, needs_shared, official, sentence, toy_treebank

TREEBANK = toy_treebank() * 10
LABELS = Labels.of(TREEBANK)


def rules_of(sentences):
    return Constraints.of(TreeStatistics.learn(sentences, TreeStatistics()), Labels.of(sentences))


RULES = rules_of(TREEBANK)


def count(made, rules=RULES, labels=LABELS):
    return violations(rules, np.array(labels.encode(made)[:3]), np.empty((0, 2), np.int64))


def test_the_treebank_itself_breaks_none():
    assert not any(map(count, TREEBANK))


@pytest.mark.parametrize(
    "spec",
    [
        "She/PRON/3/nsubj He/PRON/3/nsubj came/VERB/0/root",  # two subjects
        "the/DET/2/nsubj came/VERB/0/root",  # a relation that its tag never has
        "came/VERB/0/root She/PRON/1/nsubj",  # on the wrong side
        "found/VERB/0/root a/DET/3/det a/DET/4/det word/NOUN/1/obj",  # a function word's dependent
    ],
)
def test_what_the_treebank_never_has_is_a_violation(spec):
    assert count(sentence(spec)) == 1


def test_a_small_treebank_forbids_nothing_and_another_scheme_keeps_its_ways():
    two_subjects = sentence("She/PRON/3/nsubj He/PRON/3/nsubj came/VERB/0/root")
    for own in (TREEBANK[:4], [*TREEBANK, two_subjects]):
        assert count(two_subjects, rules_of(own), Labels.of(own)) == 0


def logits_of(length, seed):
    random = np.random.default_rng(seed)
    relations = random.normal(size=(length, length, len(LABELS.relations)))
    tags, heads = random.normal(size=(length, len(LABELS.tags))), random.random((length, length))
    return Logits(tags, heads, lambda heads, word: relations[word, heads])


def test_the_cheapest_change_is_taken():
    made = sentence("She/PRON/2/nsubj found/VERB/0/root the/NOUN/4/det word/NOUN/2/obj")
    tree, logits = np.array(LABELS.encode(made)[:3]), logits_of(4, 0)
    expected = tree.copy()
    expected[2, 2] = LABELS.tags.index("DET")
    logits.tags[2, expected[2, 2]] = 50
    repair(RULES, tree, logits, np.zeros((3, 4), bool))
    assert tree.tolist() == expected.tolist()


def random_tree(random, length):
    heads = [-1, *(random.integers(word) for word in range(1, length))]
    labels = (random.integers(len(own), size=length) for own in (LABELS.relations, LABELS.tags))
    return np.array([heads, *labels])


@given(st.sampled_from(toy_treebank()), st.integers(0, 10_000))
def test_a_wrong_tag_is_mended_where_the_right_one_is_likeliest(made, seed):
    gold, random = np.array(LABELS.encode(made)[:3]), np.random.default_rng(seed)
    tree, logits = gold.copy(), logits_of(length := len(made.words), seed)
    word, nothing = random.integers(length), np.empty((0, 2), np.int64)
    tree[2, word] = random.integers(len(LABELS.tags))
    assume(violations(RULES, tree, nothing))
    logits.tags[np.arange(length), gold[2]] = 50
    repair(RULES, tree, logits, np.array([[True], [True], [False]]).repeat(length, 1))
    assert tree.tolist() == gold.tolist()


@given(st.integers(0, 10_000))
def test_a_repair_changes_only_what_helps_and_is_free(seed):
    random, length = np.random.default_rng(seed), 7
    before, fixed = random_tree(random, length), random.random((3, length)) < 0.3
    tree, nothing = before.copy(), np.empty((0, 2), np.int64)
    repair(RULES, tree, logits_of(length, seed), fixed)
    assert (tree[fixed] == before[fixed]).all()
    gain = violations(RULES, before, nothing) - violations(RULES, tree, nothing)
    assert gain >= (tree != before).any(0).sum()
    words = [
        Word(i, "w", head=h + 1, deprel="root" if h < 0 else "x") for i, h in enumerate(tree[0], 1)
    ]
    assert_tree(Sentence(words))


def test_kept_annotation_wins_and_the_rest_follows_it(parser):
    made = sentence("She/_/3/nsubj he/_/3/nsubj saw/NOUN/0/root")
    (parsed,) = parser.with_options(keep="upos,heads").parse_sentences([made])
    assert [word.deprel for word in parsed.words] == ["nsubj", "nsubj", "root"]
    assert parsed.words[2].upos == "NOUN" and "Tense" not in (parsed.words[2].feats or "")


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--decoder", "mst"]], ids=str)
def test_the_official_validator_finds_under_one_error_in_a_hundred_sentences(
    parse, tmp_path, options
):
    gold = read_corpus(
        str(SHARED / "data/english/evaluation-only/UD_English-LinES/train.conllu.gz")
    )
    text = "\n\n".join(text for text, _ in paragraphs(gold[600:1000]))
    (tmp_path / "out").write_text(output := parse(*options, stdin=text).out)
    report = official("udvalidate", "--lang", "en", "--level", 5, "--max-err", 0, tmp_path / "out")
    assert re.search("PASSED|FAILED", report.stderr)
    errors = re.findall(r"\[L\d (?!WARNING)", report.stderr)
    assert 100 * len(errors) <= output.count("# sent_id"), report.stderr

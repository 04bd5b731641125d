"""The trees are model-labelled, so that no case depends on a model's parse."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.expressions import columns, trie_walk
from joint_parser.expressions.matcher import Matcher, listed
from joint_parser.expressions.notation import notation_of
from tests.strategies import annotated
from tests.support import sentence

LEMMAS = {"spilled": "spill", "beans": "bean", "pulled": "pull", "made": "make", "relied": "rely"}


def pattern_of(entry):
    notation = notation_of("en")
    return notation.pattern(notation._read(entry)[0].split())


def found(entries, made, without=columns.UNCONNECTED | columns.NO_POSSESSOR):
    for word in made.words:
        word.lemma = LEMMAS.get(word.form, word.form)
    matcher, lengths = Matcher(list(map(pattern_of, entries)), LEMMAS), [len(made.words)]
    matches = matcher(matcher.encode([made]), lengths)
    kept = (matches.rows[:, columns.FLAG] & without == 0).nonzero()[0]
    return sorted((entries[m.entry], m.ids(made)) for m in listed(matches, kept, lengths))


def tree(spec):
    return sentence(" ".join(f"{item}/_" for item in spec.split()))


@pytest.mark.parametrize(
    ("entry", "spec", "ids"),
    [
        ("spill the beans", "spilled/VERB/0 all/DET/4 the/DET/4 beans/NOUN/1", (1, 3, 4)),
        ("spill the beans", "the/DET/2 beans/NOUN/4 were/AUX/4 spilled/VERB/0", (1, 2, 4)),
        ("spill the beans", "beans/NOUN/0 that/PRON/4 he/PRON/4 spilled/VERB/1", (1, 4)),
        ("spill the beans", "spilled/VERB/0 oil/NOUN/1 on/ADP/5 the/DET/5 beans/NOUN/1", None),
        ("spill the beans", "spilled/VERB/0 the/DET/4 bean/NOUN/4 soup/NOUN/1", None),
        ("pull someone's leg", "pulled/VERB/0 my/PRON/3 leg/NOUN/1", (1, 3)),
        ("pull one's leg", "pulled/VERB/0 Al/PROPN/4 's/PART/2 leg/NOUN/1", (1, 4)),
        ("pull someone's leg", "pulled/VERB/0 him/PRON/1 a/DET/4 leg/NOUN/1", None),
        ("rely on", "relied/VERB/0 much/ADV/1 on/ADP/4 it/PRON/1", (1, 3)),
        ("make for", "made/VERB/0 tea/NOUN/1 for/ADP/4 us/PRON/1", None),
        ("make something for", "made/VERB/0 tea/NOUN/1 for/ADP/4 us/PRON/1", (1, 3)),
        ("go to", "to/PART/2 go/VERB/0", None),
        ("in front of", "in/ADP/2 front/NOUN/0 of/ADP/4 it/PRON/2", (1, 2, 3)),
        ("data set", "set/NOUN/2 data/NOUN/0", None),
        ("data set", "data/NOUN/3 -/PUNCT/1 set/NOUN/0", (1, 2, 3)),
        ("a lot", "a/DET/2 lot/NOUN/0", (1, 2)),
        ("a lot", "the/DET/2 lot/NOUN/0", None),
        ("help oneself", "help/VERB/0 themselves/PRON/1", (1, 2)),
        ("by and by", "by/ADV/0 and/CCONJ/3 by/ADV/1", (1, 2, 3)),
    ],
)
def test_uses(entry, spec, ids):
    assert found([entry], tree(spec)) == ([(entry, ids)] if ids else [])


def test_of_two_entries_on_the_same_words_the_closer_wins():
    made = tree("take/VERB/0 his/PRON/3 place/NOUN/1")
    entries = ["take the place", "take someone's place"]
    assert found(entries, made) == [(entries[1], (1, 3))]


@given(annotated(7), st.data())
def test_every_connected_pair_or_triple_of_verbs_is_found(made, data):
    for word in made.words:
        word.upos = "VERB"
    every = [own for size in (2, 3) for own in permutations(made.words, size)] or [()]
    chosen = {
        frozenset(w.id for w in own): own
        for own in data.draw(st.lists(st.sampled_from(every)))
        if own
    }
    entries = {" ".join(w.form for w in own): own for own in chosen.values()}
    expected = [
        (entry, tuple(sorted(w.id for w in own)))
        for entry, own in entries.items()
        if sum(w.head in [other.id for other in own] for w in own) == len(own) - 1
    ]
    assert found(list(entries), made, columns.UNCONNECTED | columns.BRIDGED) == sorted(expected)


def test_a_sentence_meets_only_the_entries_whose_words_it_has():
    entries = [f"take\tw{n}" for n in range(50_000)]
    matcher = Matcher(entries, {})
    words = matcher.encode([tree("take/VERB/0 w7/NOUN/1 w40000/NOUN/1")])
    assert sorted(trie_walk._candidates(matcher._index, words)) == [7, 40_000]


def test_a_long_run_of_one_word_ends():
    made = sentence(" ".join(f"ha/X/{n}/_" for n in range(2000)))
    matcher = Matcher(["\t".join(["ha"] * 12)], {})
    rows = matcher(matcher.encode([made]), [2000]).rows
    assert len(rows) == 1989 and np.all(rows[:, columns.GAP] == 0)

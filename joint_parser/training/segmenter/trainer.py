"""Training a segmenter: its word counts, its networks, and the weights of its patterns."""

import random
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import torch

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import plain
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.nn.dropout import seed_noise
from joint_parser.segmenter import word_counts
from joint_parser.segmenter.character_features import Index
from joint_parser.segmenter.hints import Hints, known_words
from joint_parser.segmenter.identification import profile
from joint_parser.segmenter.languages import conventions
from joint_parser.segmenter.monolingual import Segmenter
from joint_parser.segmenter.multilingual import PROFILE, SharedSettings
from joint_parser.segmenter.multiword_tokens import Expansions, is_sum
from joint_parser.segmenter.settings import Settings
from joint_parser.segmenter.word_counts import WordCounts, as_bytes, word_grades
from joint_parser.training.data.private import Private
from joint_parser.training.segmenter import counting
from joint_parser.training.segmenter import tokens as token_network
from joint_parser.training.segmenter.clitics import with_rare_tokens
from joint_parser.training.segmenter.examples import labelled, rearranged, respelled
from joint_parser.training.segmenter.patterns import weigh_patterns
from joint_parser.training.segmenter.sentences import (
    Material,
    found_tokens,
    gold_tokens,
    train_sentences,
)
from joint_parser.training.segmenter.tokens import context_arrays, remember, train_tokens
from joint_parser.training.segmenter.typesetting import is_pretokenized, typeset
from joint_parser.transitions.labels import inventory

_FOLDS, _MAX_WORDS = 10, 70_000
_SHARED_WORDS, _SHARED_CHARACTERS = 11_000, 400_000  # that a language has among several
_COPIES, _MAX_TOKENS = 3, 1_000_000  # rearranged, as far as there is room


class Data(NamedTuple):
    """Of one language."""

    sentences: Sequence[Sentence]
    text: Sequence[str] = ()  # paragraphs without annotation
    language: str | None = None
    libraries: Sequence[str] = ()  # of lemmas


class _Treebank:
    """One language's, with all that is learned from it by counting."""

    def __init__(self, data: Data, tags: list[str], room: int = _MAX_WORDS) -> None:
        sentences, self.text = data.sentences, data.text
        if folded := conventions(data.language).get("folded"):
            sentences = [respelled(sentence, folded) for sentence in sentences]
        edges = np.linspace(0, len(sentences), min(_FOLDS, len(sentences)) + 1).astype(int)
        self.folds = [sentences[a:b] for a, b in zip(edges, edges[1:], strict=False)]
        self.originals = list(map(labelled, self.folds))
        # The copies then show the networks how users will space their text.
        if is_pretokenized(sentences):
            self.folds_to_copy = [list(map(typeset, fold)) for fold in self.folds]
        else:
            self.folds_to_copy = [list(fold) for fold in self.folds]
        self.size = sum(len(sentence.tokens) for sentence in sentences)
        usages = self._count(tags, room)
        private = Private(sentences)
        self.settings = settings = _settings(data, private, tags)
        settings.abbreviations, settings.numbering = counting.find_abbreviations(
            usages, sentences, self.words
        )
        weigh_patterns([p for fold in self.originals for p in fold], self.words, settings)
        settings.abbreviations = private.without(settings.abbreviations)
        for words in (settings.numbering, settings.cut_words):
            words[:] = private.without(dict.fromkeys(words))
        self.arrays = {"words": self.words.keys, "word_counts": as_bytes(self.words.counts)}

    def _count(self, tags: list[str], room: int) -> list[counting.Usage]:
        """The words' counts from everything, and for each fold from the rest."""
        spaces = sum(p.characters.spaced.sum() for fold in self.originals for p in fold)
        spaced = 2 * spaces > self.size  # or else only a treebank shows the words

        def text_of(sentence: Sentence) -> str:
            return sentence.text if spaced else " ".join(token.form for token in sentence.tokens)

        usages = [counting.Usage(map(text_of, fold), fold) for fold in self.folds]
        every = [*usages, counting.Usage(self.text if spaced else ())]
        keys, table = counting.count_table(every, tags)
        worth = table[:, word_counts.TOTAL] + table[:, word_counts.TAG :].any(1)
        kept = np.sort(np.argsort(-worth, kind="stable")[: room if spaced else _MAX_WORDS])
        keys, table = keys[kept], table[kept]
        self.words = WordCounts(keys, as_bytes(counting.with_commonest_tag(table)))
        self.grades, self.known = list[Array](), list[Index]()
        for usage in usages:
            own, counts = counting.count_table([usage], tags)
            _, ours, theirs = np.intersect1d(keys, own, return_indices=True)
            others = table.copy()
            others[ours] -= counts[theirs]
            self.grades.append(word_grades(others := counting.with_commonest_tag(others)))
            self.known.append(known_words(keys, others))
        return every


def _tags(sentences: Iterable[Sentence]) -> list[str]:
    return inventory(w.upos for s in sentences for w in s.words)[: word_counts.MAX_TAGS]


def _train(treebanks: Sequence[_Treebank], epochs: int | None, seed: int) -> dict[str, Array]:
    """The shared arrays. Each treebank gets its own."""
    torch.manual_seed(seed)
    seed_noise(seed)
    chance = random.Random(seed)
    count = max(1, min(_COPIES, _MAX_TOKENS // sum(own.size for own in treebanks)))
    copies = [
        [[labelled(rearranged(fold, chance)) for _ in range(count)] for fold in own.folds_to_copy]
        for own in treebanks
    ]
    pairs = list(zip(treebanks, copies, strict=True))
    tokens = train_tokens(
        [
            token_network.Material(
                own.originals,
                [
                    [*c[0], *labelled(more)]
                    for c, more in zip(
                        folds, with_rare_tokens(own.folds_to_copy, chance), strict=True
                    )
                ],
                Hints(own.settings),
                own.known,
            )
            for own, folds in pairs
        ],
        epochs,
    )
    materials = []
    for (own, folds), arrays in zip(pairs, tokens.own, strict=True):
        own.arrays |= arrays
        gold = [
            [gold_tokens(p) for fold in (original, original, *varied) for p in fold]
            for original, varied in zip(own.originals, folds, strict=True)
        ]
        text = own.text if len(treebanks) == 1 else []  # several have enough sentences together
        first = Segmenter(tokens.shared | own.arrays, own.settings)
        found = found_tokens(chance.sample(text, len(text)), first)
        grades = [*own.grades, word_grades(own.words.counts)]
        materials.append(Material(gold, found, own.words.keys, grades, own.size))
    sentences = train_sentences(materials, epochs)
    for own, arrays in zip(treebanks, sentences.own, strict=True):
        own.arrays |= arrays
    return tokens.shared | sentences.shared


def train_segmenter(data: Data, epochs: int | None, seed: int) -> tuple[dict[str, Array], Settings]:
    treebank = _Treebank(data, _tags(data.sentences))
    return _train([treebank], epochs, seed) | treebank.arrays, treebank.settings


def train_shared(
    languages: Mapping[str, Data], epochs: int | None, seed: int
) -> tuple[dict[str, Array], SharedSettings]:
    tags = _tags(chain.from_iterable(own.sentences for own in languages.values()))
    treebanks = {
        code: _Treebank(_start(own), tags, _SHARED_WORDS) for code, own in languages.items()
    }
    arrays = _train(list(treebanks.values()), epochs, seed)
    for code, treebank in treebanks.items():
        arrays |= saved_as(languages[code], treebank.arrays)
    return arrays, SharedSettings(
        languages={c: t.settings for c, t in treebanks.items()}, tags=tags
    )


def saved_as(data: Data, arrays: dict[str, Array]) -> dict[str, Array]:
    """One language's arrays among those of several."""
    texts = [*(sentence.text for sentence in data.sentences), *data.text]
    if other := conventions(data.language).get("in_other_script"):
        texts += list(map(other, texts))
    own = arrays | {PROFILE: profile(texts)}
    return {f"{data.language}/{name}": array for name, array in own.items()}


def tables_for(data: Data, tags: list[str]) -> tuple[dict[str, Array], Settings]:
    """What networks that learned from other languages need to know of this one."""
    treebank = _Treebank(data, tags)
    return treebank.arrays | context_arrays(remember(treebank.originals)[0]), treebank.settings


def _start(data: Data) -> Data:
    """So much of a treebank that it does not crowd out the others."""
    sizes = np.cumsum([len(sentence.text) for sentence in data.sentences])
    return data._replace(
        sentences=data.sentences[: 1 + int(sizes.searchsorted(_SHARED_CHARACTERS))]
    )


def _settings(data: Data, private: Private, tags: list[str]) -> Settings:
    sentences = data.sentences
    tokens = [
        (t.form, [w.form for w in s.words[t.first - 1 : t.last]])
        for s in sentences
        for t in s.tokens
    ]
    changed = [(form, words) for form, words in tokens if words[1:] and "".join(words) != form]
    expansions = Expansions.learn(
        own for own in changed if not (is_sum(*own) or private.has(own[1]))
    )
    expansions.stressed = sum(is_sum(*own) for own in changed) >= 5
    # A stray space in one word of a large treebank is a slip, not a convention.
    spaced = sum(" " in plain(form) for form, _ in tokens)
    settings = Settings(
        spaces_in_words=spaced * 20_000 > sum(len(sentence.words) for sentence in sentences),
        expansions=expansions,
        language=data.language,
        weights={},
        clitics=counting.find_clitics(sentences),
    )
    if any(form.isalpha() and words[1:] for form, words in tokens):
        settings.proclitics, settings.enclitics = counting.find_affixes(sentences)
        settings.libraries = list(data.libraries)
        settings.lemma_tags = counting.tags_by_ending(sentences, tags)
    return settings

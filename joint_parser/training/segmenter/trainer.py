"""Training a segmenter: its word counts, its networks, and which rules its treebank agrees with."""

import logging
import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

import numpy as np
import torch

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import plain
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.nn.dropout import seed_noise
from joint_parser.segmenter import monolingual, word_counts
from joint_parser.segmenter.cut_rules import HYPHENS, LETTERS, cut_sites
from joint_parser.segmenter.identification import profile
from joint_parser.segmenter.monolingual import Segmenter, Settings
from joint_parser.segmenter.multilingual import PROFILE, SharedSettings
from joint_parser.segmenter.multiword_tokens import Expansions
from joint_parser.segmenter.sentence_rules import SentenceRules
from joint_parser.segmenter.token_rules import CONTINUING, token_rules
from joint_parser.segmenter.word_counts import TOTAL, WordCounts, as_bytes, word_grades
from joint_parser.training.data.private import Private
from joint_parser.training.segmenter import counting
from joint_parser.training.segmenter.examples import Paragraph, labelled, rearranged
from joint_parser.training.segmenter.sentences import (
    Material,
    found_tokens,
    gold_tokens,
    train_sentences,
)
from joint_parser.training.segmenter.tokens import context_arrays, remember, train_tokens
from joint_parser.training.segmenter.typesetting import is_pretokenized, typeset
from joint_parser.transitions.labels import inventory

logger = logging.getLogger(__name__)

_FOLDS, _MAX_WORDS, _SHARED_WORDS = 10, 70_000, 80_000
_COPIES, _MAX_TOKENS = 3, 1_000_000  # rearranged, as far as there is room
_TRIALS, _AGREEMENT = 8, 0.75  # before a treebank can turn a rule off, and what the rule needs
_FULL_AGREEMENT = 0.95  # where the exceptions would be a convention, as in French a-t-il


class _Treebank:
    """One language's, with all that is learned from it by counting."""

    def __init__(self, sentences: Sequence[Sentence], text: Sequence[str], tags: list[str]) -> None:
        edges = np.linspace(0, len(sentences), min(_FOLDS, len(sentences)) + 1).astype(int)
        self.folds = [sentences[a:b] for a, b in zip(edges, edges[1:], strict=False)]
        self.originals, self.text = list(map(labelled, self.folds)), text
        # The copies then show the networks how users will space their text.
        if is_pretokenized(sentences):
            self.folds_to_copy = [list(map(typeset, fold)) for fold in self.folds]
        else:
            self.folds_to_copy = [list(fold) for fold in self.folds]
        self.size = sum(len(sentence.tokens) for sentence in sentences)
        self.words, self.grades, usages = _count(self.folds, text, tags)
        private = Private(sentences)
        self.settings = settings = _settings(sentences, private)
        settings.abbreviations, settings.numbering = counting.find_abbreviations(
            usages, sentences, self.words
        )
        _try_rules([p for fold in self.originals for p in fold], self.words, settings)
        settings.abbreviations = private.without(settings.abbreviations)
        for words in (settings.numbering, settings.cut_words):
            words[:] = private.without(dict.fromkeys(words))
        self.arrays = {"words": self.words.keys, "word_counts": as_bytes(self.words.counts)}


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
    tokens = train_tokens([(own.originals, [c[0] for c in folds]) for own, folds in pairs], epochs)
    materials = []
    for (own, folds), arrays in zip(pairs, tokens.own, strict=True):
        own.arrays |= arrays
        gold = [
            [gold_tokens(p) for fold in (original, original, *varied) for p in fold]
            for original, varied in zip(own.originals, folds, strict=True)
        ]
        first = Segmenter(tokens.shared | own.arrays, own.settings)
        found = found_tokens(chance.sample(own.text, len(own.text)), first)
        grades = [*own.grades, word_grades(own.words.counts)]
        materials.append(Material(gold, found, own.words.keys, grades, own.size))
    sentences = train_sentences(materials, epochs)
    for own, arrays in zip(treebanks, sentences.own, strict=True):
        own.arrays |= arrays
    return tokens.shared | sentences.shared


def train_segmenter(
    sentences: Sequence[Sentence], epochs: int | None, seed: int, text: Sequence[str] = ()
) -> tuple[dict[str, Array], Settings]:
    """`text` are paragraphs of the same language, without annotation."""
    treebank = _Treebank(sentences, text, _tags(sentences))
    return _train([treebank], epochs, seed) | treebank.arrays, treebank.settings


def train_shared(
    languages: Mapping[str, Sequence[Sentence]], epochs: int | None, seed: int
) -> tuple[dict[str, Array], SharedSettings]:
    tags = _tags(chain(*languages.values()))
    treebanks = {code: _Treebank(_start(own), (), tags) for code, own in languages.items()}
    arrays = _train(list(treebanks.values()), epochs, seed)
    for code, treebank in treebanks.items():
        arrays |= saved_as(code, treebank.arrays, languages[code])
    return arrays, SharedSettings(
        languages={c: t.settings for c, t in treebanks.items()}, tags=tags
    )


def saved_as(
    code: str, arrays: dict[str, Array], sentences: Sequence[Sentence]
) -> dict[str, Array]:
    """One language's arrays among those of several."""
    own = arrays | {PROFILE: profile(sentence.text for sentence in sentences)}
    return {f"{code}/{name}": array for name, array in own.items()}


def tables_for(
    sentences: Sequence[Sentence], text: Sequence[str], tags: list[str]
) -> tuple[dict[str, Array], Settings]:
    """What networks that learned from other languages need to know of this one."""
    treebank = _Treebank(sentences, text, tags)
    return treebank.arrays | context_arrays(remember(treebank.originals)[0]), treebank.settings


def _start(sentences: Sequence[Sentence]) -> Sequence[Sentence]:
    """So much of a treebank that it does not crowd out the others."""
    sizes = np.cumsum([len(sentence.words) for sentence in sentences])
    return sentences[: 1 + int(sizes.searchsorted(_SHARED_WORDS))]


def _count(
    folds: Sequence[Sequence[Sentence]], text: Sequence[str], tags: list[str]
) -> tuple[WordCounts, list[Array], list[counting.Usage]]:
    """The counts from everything; each fold's word grades from the rest; and the usages."""
    usages = [counting.Usage((sentence.text for sentence in fold), fold) for fold in folds]
    every = [*usages, counting.Usage(text)]
    keys, table = counting.count_table(every, tags)
    worth = table[:, word_counts.TOTAL] + table[:, word_counts.TAG :].any(1)
    kept = np.sort(np.argsort(-worth, kind="stable")[:_MAX_WORDS])
    keys, table, grades = keys[kept], table[kept], []
    for usage in usages:
        own, counts = counting.count_table([usage], tags)
        _, ours, theirs = np.intersect1d(keys, own, return_indices=True)
        others = table.copy()
        others[ours] -= counts[theirs]
        grades.append(word_grades(counting.with_commonest_tag(others)))
    return WordCounts(keys, as_bytes(counting.with_commonest_tag(table))), grades, every


def _settings(sentences: Sequence[Sentence], private: Private) -> Settings:
    tokens = [
        (t.form, [w.form for w in s.words[t.first - 1 : t.last]])
        for s in sentences
        for t in s.tokens
    ]
    expanded = [
        (form, words) for form, words in tokens if len(words) > 1 and "".join(words) != form
    ]
    # A stray space in one word of a large treebank is a slip, not a convention.
    spaced = sum(" " in plain(form) for form, _ in tokens)
    return Settings(
        spaces_in_words=spaced * 20_000 > sum(len(sentence.words) for sentence in sentences),
        expansions=Expansions.learn(own for own in expanded if not private.has(own[1])),
        clitics=counting.find_clitics(sentences),
    )


def _try_rules(gold: Sequence[Paragraph], words: WordCounts, settings: Settings) -> None:
    """Note in the settings which rules the treebank agrees with."""
    rules = SentenceRules(words, settings.abbreviations, settings.numbering)
    trials: Counter[tuple[str, bool]] = Counter()
    cut: Counter[str] = Counter()
    for text, characters, gaps, finals in gold:
        for rule, _, holds, run in cut_sites(text, characters, gaps):
            if rule == LETTERS:
                cut[run] += 1
            else:
                trials[rule, holds] += 1
        before = characters.ending_by(len(text)) + 1
        for rule, start, end, ends, token in rules(text):
            first, last = before[start], before[end] - 1
            if end < len(text):
                right = not (finals[first:last] == 1).any() and ends in (None, finals[last] == 1)
                trials[rule, right] += 1
            if token is not None and rule == "abbreviations":
                trials[monolingual.PERIODS, not gaps[before[token[0]] : last].any()] += 1
        for rule, start, end, cuts in token_rules(text, words, settings.clitics):
            first, last = before[start], before[end] - 1
            inside = (gaps[first:last].nonzero()[0] + first + 1).tolist()
            whole = inside == before[list(cuts)].tolist()
            apart = bool(gaps[last] and gaps[first - 1])
            trials[rule, whole and (apart or rule in CONTINUING)] += 1
    # Where cutting words is the language's way, many are cut only once, and new text has others.
    for count in cut.values():
        trials[LETTERS, count > 1] += count
    settings.cut_words = sorted(
        run
        for run, count in cut.items()
        if count > 1 and (20 * count > words.of(run)[TOTAL] or count >= 5)
    )
    for rule in monolingual.RULES:
        hits, count = trials[rule, True], trials[rule, True] + trials[rule, False]
        logger.debug("The treebank agrees with the rule %s in %d of %d cases", rule, hits, count)
        if count < _TRIALS or hits >= (_FULL_AGREEMENT if rule == HYPHENS else _AGREEMENT) * count:
            settings.rules.append(rule)

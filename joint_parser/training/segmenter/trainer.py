"""Training a segmenter: its word counts, its networks, and which rules its treebank agrees with."""

import logging
import random
from collections import Counter
from collections.abc import Sequence

import numpy as np
import torch

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.nn.dropout import seed_noise
from joint_parser.text import segmenter, word_counts
from joint_parser.text.cut_rules import HYPHENS, LETTERS, cut_sites
from joint_parser.text.multiword_tokens import Expansions
from joint_parser.text.normalize import plain
from joint_parser.text.segmenter import Segmenter, Settings
from joint_parser.text.sentence_rules import SentenceRules
from joint_parser.text.token_rules import CONTINUING, token_rules
from joint_parser.text.word_counts import TOTAL, WordCounts, as_bytes, word_grades
from joint_parser.training.segmenter import counting
from joint_parser.training.segmenter.examples import Paragraph, labelled, rearranged
from joint_parser.training.segmenter.sentences import found_tokens, gold_tokens, train_sentences
from joint_parser.training.segmenter.tokens import train_tokens
from joint_parser.transitions.configuration import Array
from joint_parser.transitions.labels import inventory

logger = logging.getLogger(__name__)

_FOLDS, _MAX_WORDS = 10, 70_000
_COPIES, _MAX_TOKENS = 3, 1_000_000  # rearranged, as far as there is room
_TRIALS, _AGREEMENT = 8, 0.75  # before a treebank can turn a rule off, and what the rule needs
_FULL_AGREEMENT = 0.95  # where the exceptions would be a convention, as in French a-t-il


def train_segmenter(
    sentences: Sequence[Sentence], epochs: int | None, seed: int, text: Sequence[str] = ()
) -> tuple[dict[str, Array], Settings]:
    """`text` are paragraphs of the same language, without annotation."""
    edges = np.linspace(0, len(sentences), min(_FOLDS, len(sentences)) + 1).astype(int)
    folds = [sentences[a:b] for a, b in zip(edges, edges[1:], strict=False)]
    originals = list(map(labelled, folds))
    words, grades, usages = _count(folds, text)
    settings = _settings(sentences)
    settings.abbreviations, settings.numbering = counting.find_abbreviations(
        usages, sentences, words
    )
    _try_rules([p for fold in originals for p in fold], words, settings)

    torch.manual_seed(seed)
    seed_noise(seed)
    chance, size = random.Random(seed), sum(len(sentence.tokens) for sentence in sentences)
    count = max(1, min(_COPIES, _MAX_TOKENS // size))
    copies = [[labelled(rearranged(fold, chance)) for _ in range(count)] for fold in folds]
    arrays = train_tokens(originals, [own[0] for own in copies], epochs)
    arrays |= {"words": words.keys, "word_counts": as_bytes(words.counts)}
    gold = [
        [gold_tokens(p) for fold in (original, original, *own) for p in fold]
        for original, own in zip(originals, copies, strict=True)
    ]
    found = found_tokens(chance.sample(text, len(text)), Segmenter(arrays, settings))
    grades.append(word_grades(words.counts))
    return arrays | train_sentences(gold, found, words.keys, grades, size, epochs), settings


def _count(
    folds: Sequence[Sequence[Sentence]], text: Sequence[str]
) -> tuple[WordCounts, list[Array], list[counting.Usage]]:
    """The counts from everything; each fold's word grades from the rest; and the usages."""
    tags = inventory(w.upos for fold in folds for s in fold for w in s.words)[
        : word_counts.MAX_TAGS
    ]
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


def _settings(sentences: Sequence[Sentence]) -> Settings:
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
        expansions=Expansions.learn(expanded),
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
                trials[segmenter.PERIODS, not gaps[before[token[0]] : last].any()] += 1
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
    for rule in segmenter.RULES:
        hits, count = trials[rule, True], trials[rule, True] + trials[rule, False]
        logger.debug("The treebank agrees with the rule %s in %d of %d cases", rule, hits, count)
        if count < _TRIALS or hits >= (_FULL_AGREEMENT if rule == HYPHENS else _AGREEMENT) * count:
            settings.rules.append(rule)

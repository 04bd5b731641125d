"""The weights of the segmenter's patterns: the log odds that its treebank agrees with each."""

import logging
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from math import log

from joint_parser.segmenter.cut_rules import LETTERS, cut_sites
from joint_parser.segmenter.evidence import EXPANDED
from joint_parser.segmenter.hints import Hints
from joint_parser.segmenter.sentence_rules import SentenceRules
from joint_parser.segmenter.settings import PATTERNS, PERIODS, Settings
from joint_parser.segmenter.token_rules import CONTINUING, TOKEN_RULES, WITHIN, token_rules
from joint_parser.segmenter.word_counts import TOTAL, WordCounts
from joint_parser.training.segmenter.examples import Paragraph

logger = logging.getLogger(__name__)

_HITS, _MISSES = 20, 0.4  # before any trial, since the patterns are for what treebanks seldom show
_NEEDED = 1.0  # the log odds below which it says nothing
_SCALE, _TOKEN_SCALE = 4.0, 6.0  # as the networks are too sure of themselves


def weigh_patterns(gold: Sequence[Paragraph], words: WordCounts, settings: Settings) -> None:
    """Note in the settings how far each pattern can be trusted."""
    rules = SentenceRules(words, settings.abbreviations, settings.numbering, settings.language)
    hints = Hints(settings)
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
                trials[PERIODS, not gaps[before[token[0]] : last].any()] += 1
        tokens = token_rules(text, words, settings.clitics, settings.language)
        for rule, start, end, cuts in chain(tokens, hints.tokens(text)):
            first, last = before[start], before[end] - 1
            inside = (gaps[first:last].nonzero()[0] + first + 1).tolist()
            whole = inside == before[list(cuts)].tolist()
            whole = whole and (rule != "multiword" or gaps[last] == EXPANDED)
            apart = bool(gaps[last] and gaps[first - 1])
            trials[rule, whole and (apart or rule in CONTINUING + WITHIN)] += 1
    # Where cutting words is the language's way, many are cut only once, and new text has others.
    for count in cut.values():
        trials[LETTERS, count > 1] += count
    settings.cut_words = sorted(
        run
        for run, count in cut.items()
        if count > 1 and (20 * count > words.of(run)[TOTAL] or count >= 5)
    )
    for rule in PATTERNS:
        hits, misses = trials[rule, True], trials[rule, False]
        logger.debug(
            "The treebank has the pattern %s right %d times, and wrong %d", rule, hits, misses
        )
        if (odds := log((hits + _HITS) / (misses + _MISSES)) - _NEEDED) > 0:
            settings.weights[rule] = round(
                odds * (_TOKEN_SCALE if rule in TOKEN_RULES else _SCALE), 1
            )

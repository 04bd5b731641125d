"""Adding what the patterns say to the networks' logits, each with its learned weight."""

from collections.abc import Sequence
from itertools import chain

from joint_parser.arrays import Array
from joint_parser.segmenter.characters import Characters
from joint_parser.segmenter.cut_rules import APOSTROPHES, HYPHENS, cut_sites
from joint_parser.segmenter.hints import Hints
from joint_parser.segmenter.languages import conventions
from joint_parser.segmenter.line_breaks import line_verdicts
from joint_parser.segmenter.sentence_rules import SentenceRules, Verdict
from joint_parser.segmenter.settings import PERIODS, Settings
from joint_parser.segmenter.token_rules import CONTINUING, WITHIN, token_rules
from joint_parser.segmenter.word_counts import WordCounts

# What the gap after a character is. EXPANDED ends a token whose words must be looked up.
INSIDE, WORD_END, TOKEN_END, EXPANDED = range(GAPS := 4)
_LAYOUT = 400.0  # treebanks keep no line breaks, so nothing can teach a weight for them


def _favour_token(
    scores: Array, before: int, last: int, weight: float, continuing: bool = False
) -> None:
    """That of the characters after `before`, up to `last`."""
    scores[before + 1 : last, INSIDE] += weight
    scores[last, TOKEN_END] += weight
    if not continuing:
        scores[before, TOKEN_END:GAPS] += weight


class Evidence:
    def __init__(self, settings: Settings, words: WordCounts | None) -> None:
        self.hints = Hints(settings)
        self._settings, self._words, self._cut_words = settings, words, set(settings.cut_words)
        self._weights = weights = settings.weights | {"lines": _LAYOUT}
        if "KEEPS_PERIODS" in conventions(settings.language):
            weights[PERIODS] = weights.get("abbreviations", 0)
        self._rules = words and SentenceRules(
            words, settings.abbreviations, settings.numbering, settings.language
        )

    def verdicts(self, text: str, joined_lines: Sequence[int], column: int) -> list[Verdict]:
        found = (
            [own for own in self._rules(text) if own.rule in self._weights] if self._rules else []
        )
        return [*found, *line_verdicts(text, joined_lines, column, self._words)]

    def weigh_gaps(
        self, text: str, characters: Characters, verdicts: list[Verdict], at: Array, scores: Array
    ) -> None:
        """`at` is as `Characters.ending_by` gives it."""
        weights, settings = self._weights, self._settings
        if self._words is not None:
            for rule, gap, holds, run in cut_sites(text, characters, scores[:, :GAPS].argmax(1)):
                weight = 0 if holds else weights.get(rule, 0)
                if rule == HYPHENS:
                    scores[gap : gap + 2, TOKEN_END] += weight
                elif rule == APOSTROPHES:
                    scores[gap, WORD_END] += weight
                elif run not in self._cut_words:
                    scores[gap, INSIDE] += weight
            tokens = token_rules(text, self._words, settings.clitics, settings.language)
            for rule, start, end, cuts in chain(tokens, self.hints.tokens(text)):
                weight = weights.get(rule, 0)
                if rule in WITHIN:
                    scores[at[start] + 1 : at[end], INSIDE] += weight
                else:
                    _favour_token(scores, at[start], at[end], weight, rule in CONTINUING)
                if rule == "multiword":
                    scores[at[end], TOKEN_END] -= weight
                    scores[at[end], EXPANDED] += weight
                for cut in cuts:
                    scores[at[cut], INSIDE] -= weight
                    scores[at[cut], WORD_END] += weight
        for rule, _, end, ends, token in verdicts:
            if token is not None:
                _favour_token(scores, at[token[0]], at[token[1]], weights.get(PERIODS, 0))
            if ends:
                scores[at[end], TOKEN_END:GAPS] += weights[rule]

    def weigh_ends(self, verdicts: list[Verdict], at: Array, finals: Array) -> None:
        """An end that the network sees inside a verdict's stretch counts for the stretch's end."""
        for rule, start, end, ends, _ in verdicts:
            first, last, weight = at[start] + 1, at[end], self._weights[rule]
            if first < last:
                finals[last] = finals[first : last + 1].max()
                finals[first:last] = finals[first:last].clip(max=weight / 2) - weight
            if ends is not None:
                finals[last] += weight if ends else -weight

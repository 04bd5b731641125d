"""Sentences with an entry in a figurative or a literal use, as `recipes/idioms` has them."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

from joint_parser.corpus.sentence import Sentence
from joint_parser.documents.tables import read_list
from joint_parser.errors import InputError
from joint_parser.expressions.columns import SIZE
from joint_parser.expressions.lexicon_files import Row, bundled_lexicon
from joint_parser.expressions.matcher import listed
from joint_parser.expressions.user_lexicon import Reading
from joint_parser.training.data.labeller import Labeller
from joint_parser.training.data.magpie import Use, guessed_category, mark_use, tenth

logger = logging.getLogger(__name__)

# The tenths of the entries that each split has.
SPLITS = {"test": range(2), "dev": range(2, 3), "train": range(3, 10), "all": range(10)}
_TITLES = ["expression", "usage", "sentence"]
_MARKED = re.compile(r"[^][]*(?:\[[^][]+\][^][]*)+")


def _rows(path: Path, encoding: str | None) -> Iterator[Use]:
    for line, cells in read_list(str(path), encoding, _TITLES[:1]):
        entry, usage, marked = [*cells, "", ""][:3]
        if [cell.lower() for cell in cells[:3]] == _TITLES:
            continue
        if usage.lower() not in ("figurative", "literal") or not _MARKED.fullmatch(marked):
            cause = (
                "expected an entry, figurative or literal, and a sentence with [its words] marked"
            )
            raise InputError(cause, str(path), line)
        text, spans = "", []
        for at, part in enumerate(re.split(r"[][]", " ".join(marked.split()))):
            spans += [(len(text), len(text) + len(part))] * (at % 2)
            text += part
        yield Use(text, spans, entry, usage.lower() == "figurative")


def read_uses(path: Path, split: str, encoding: str | None = None) -> list[Use]:
    if split not in SPLITS:
        raise InputError(f"there is no split {split!r}; use {', '.join(SPLITS)}", str(path))
    return [use for use in _rows(path, encoding) if tenth(use.idiom) in SPLITS[split]]


def read_idioms(
    path: Path, split: str, encoding: str | None, labeller: Labeller, language: str | None
) -> list[Sentence]:
    """The expression is the entry's longest match among the marked words."""
    uses = read_uses(path, split, encoding)
    if not uses:
        return []
    sentences = labeller.segment([use.text for use in uses], str(path), language)
    labeller.parse(sentences, language)
    known = {row.expression: row for row in bundled_lexicon(language)}
    names = dict.fromkeys(use.idiom for use in uses)
    rows = [known.get(name) or Row(name, None, None, str(path), 0) for name in names]
    reading = Reading(rows, language, labeller.segmenter, labeller.model.vocabulary.bare_lemmas)
    lengths, found = [len(sentence.words) for sentence in sentences], {}
    matches = reading.matcher(reading.matcher.encode(sentences), lengths)
    for match in listed(matches, matches.rows[:, SIZE].argsort(kind="stable"), lengths):
        use, words = uses[match.sentence], sentences[match.sentence].words
        starts = [words[id_ - 1].start or 0 for id_ in match.core]
        if reading.rows[match.entry].expression == use.idiom and all(map(use.marks, starts)):
            found[match.sentence] = match
    for number, match in found.items():
        sentence, row = sentences[number], reading.rows[match.entry]
        sentence.contrived = True
        core = [sentence.words[id_ - 1] for id_ in sorted(match.core)]
        category = row.category or guessed_category(core)
        ids = match.ids(sentence, articles=not category.startswith("V.LVC"))
        mark_use(sentence, ids, category if uses[number].figurative else None, row.expression)
    logger.info("%s: the entry matches in %d of %d sentences", path.name, len(found), len(uses))
    return [sentences[number] for number in sorted(found)]

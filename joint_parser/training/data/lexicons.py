"""A model's entries: the bundled lexicon, the recipe's, and the other training expressions."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions import notation as n
from joint_parser.expressions.citations import expression_key
from joint_parser.expressions.entries import BUNDLED_ORIGIN, MAX_ORIGINS, Entries
from joint_parser.expressions.lexicon_files import (
    BUNDLED,
    Row,
    bundled_lexicon,
    patterns_of,
    read_lexicon,
    report_unusable,
)
from joint_parser.model.config import Credit, Vocabulary
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.training.data.credits import credit_of
from joint_parser.training.data.entry_counts import CAP, unlisted, with_counts
from joint_parser.training.recipe.schema import LexiconFile

logger = logging.getLogger(__name__)

_REPORTED = 10
_LITERAL = "literal"


class _Entry(NamedTuple):
    citation: str
    category: str | None
    mask: int


def read_lexicons(
    files: Sequence[LexiconFile], data_dir: Path, encoding: str | None
) -> tuple[list[Row], list[Credit]]:
    rows, credits = [], []
    for file in files:
        if file.optional and not (data_dir / file.path).exists():
            logger.warning(
                "%s is missing, so the model will find fewer expressions", data_dir / file.path
            )
            continue
        own = read_lexicon(str(data_dir / file.path), encoding)
        rows += [row._replace(language=file.language) for row in own]
        credits.append(credit_of(file, [data_dir / file.path]))
    return rows, credits


def _origins(row: Row) -> list[str]:
    if Path(row.path).parent == BUNDLED:
        return [BUNDLED_ORIGIN, *[_LITERAL] * row.literal]
    kinds = [f"kind={row.category}"] * bool(row.category)
    return [f"source={row.source or Path(row.path).name}", *kinds, *[_LITERAL] * row.literal]


def origins_of(rows: Iterable[Row], earlier: Sequence[str]) -> list[str]:
    """The same for all of a model's languages, since they share the scorer."""
    commonest = [
        name for name, _ in Counter(o for row in rows for o in _origins(row)).most_common()
    ]
    return list(dict.fromkeys([*earlier, BUNDLED_ORIGIN, _LITERAL, *commonest]))[:MAX_ORIGINS]


class _Table:
    """Entries by pattern. One that only respells a bundled entry becomes part of that."""

    def __init__(self, lemma: Callable[[str], str]) -> None:
        self.entries: dict[str, _Entry] = {}
        self.lemmas: dict[str, str] = {}
        self._lemma, self._bundled = lemma, defaultdict[tuple[str, ...], list[str]](list)

    def _key(self, pattern: str) -> tuple[str, ...]:
        for word in (words := n.core_of(pattern.lower())):
            if word not in self.lemmas:
                self.lemmas[word] = n.lexeme(self._lemma(word))
        return tuple(sorted(self.lemmas[word] for word in words))

    def _home(self, pattern: str) -> str:
        """*Turned out* is *turn out*, and *change mind* is *change one's mind*."""
        core, signs = n.core_of(pattern), n.SIGNS.intersection(pattern.split("\t")) - {n.SLOT}
        fitting = [
            own
            for own in self._bundled.get(self._key(pattern), ())
            if signs <= set(own.split("\t"))
            and (n.core_of(own) == core or (self.entries[own].category or "").startswith("V."))
        ]
        return min(fitting, key=lambda own: (n.core_of(own) != core, len(own)), default=pattern)

    def add(self, pattern: str, entry: _Entry, bundled: bool = False) -> str:
        home = pattern if bundled or pattern in self.entries else self._home(pattern)
        first = self.entries.setdefault(home, entry)
        self.entries[home] = first._replace(mask=first.mask | entry.mask)
        if bundled:
            self._bundled[self._key(pattern)].append(pattern)
        return home

    def as_entries(self, start: Entries) -> Entries:
        citations, categories, masks = list(zip(*self.entries.values(), strict=True)) or [()] * 3
        return Entries(
            **start.model_dump(include={"language", "origins", "cap"}),
            lemmas=start.lemmas | {word: own for word, own in self.lemmas.items() if word != own},
            patterns=list(self.entries),
            citations=list(citations),
            categories=list(categories),
            masks=list(masks),
        )


def learn_entries(
    sentences: Callable[[], Iterable[Sentence]],
    rows: Sequence[Row] | None,
    vocabulary: Vocabulary,
    segmenter: Segmenting,
    earlier: Entries,
    bundled: bool = True,
) -> Entries:
    """In the language of the `earlier` entries. With `rows` of None, their lexicons stay."""
    language, kept = earlier.language, earlier if rows is None else earlier.met()
    table, bits = _Table(vocabulary.bare_lemmas(language)), enumerate(earlier.origins)
    masks = {name: 1 << bit for bit, name in bits}

    def add(rows: Sequence[Row], bundled: bool = False) -> list[tuple[Row, str]]:
        patterns, unusable = patterns_of(rows, language, segmenter)
        for row, own in zip(rows, patterns, strict=True):
            mask = sum(masks.get(name, 0) for name in _origins(row)) if row.path else 0
            for pattern in own:
                table.add(pattern, _Entry(row.expression, row.category, mask), bundled)
        return unusable

    add(bundled_lexicon(language) if bundled else [], True)
    before: dict[str, list[int]] = {}
    for at, pattern in enumerate(kept.patterns):
        entry = _Entry(kept.citations[at], kept.categories[at], kept.masks[at])
        home = table.add(pattern, entry)
        if at in kept.counts and (home == pattern or home not in before):
            before[home] = kept.counts[at]
    report_unusable(add([row for row in rows or () if row.language in (None, language)]), _REPORTED)
    start = kept.model_copy(update={"cap": earlier.cap if earlier.patterns else CAP})
    met = defaultdict[str, Counter[str | None]](Counter)
    for expression in unlisted(table.as_entries(start), sentences()):
        # What is private has no citation form.
        if citation := vocabulary.citations.get(expression_key(expression)):
            met[citation][expression.category] += 1
    add([Row(text, own.most_common(1)[0][0], None, "", 0) for text, own in met.items()])
    return with_counts(table.as_entries(start), sentences(), before)

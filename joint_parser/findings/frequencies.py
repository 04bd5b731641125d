"""The frequency list of a corpus's expressions, by citation form."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import regex

from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions.categories import is_among
from joint_parser.expressions.citations import citation_of
from joint_parser.expressions.notation import lexeme
from joint_parser.findings.lines import Line
from joint_parser.findings.table import Finding, Table

LINES = 20  # of an expression's concordance in a page
COLUMNS = {
    "citation": "The expression as a dictionary would print it",
    "category": "That of most of its uses",
    "count": "Its uses, in any inflection and order",
    "documents": "The files, or the rows of a table, that have it",
    "per_million": "Its uses in a million words, where punctuation counts as words",
    "example": "Its first use",
    "language": "That of its sentences, where it is known",
}
_BETWEEN_WORDS = regex.compile(r"[\s,.\p{Pd}]+")


@dataclass(slots=True)
class _Tally:
    names: dict[tuple[str, str], int] = field(default_factory=dict)  # citation form and category
    documents: int = 0
    last: str | None = ""  # its latest document
    lines: list[Line] = field(default_factory=list)


def frequencies(
    sentences: Iterable[Sentence], categories: Collection[str], min_count: int, lines: int = 1
) -> Table:
    """Each keeps its first `lines` uses. Letter case, hyphens and inflection make no second row."""
    tallies, words = dict[tuple[str, str | None], _Tally](), 0
    keys: dict[tuple[str, str | None], tuple[str, str | None]] = {}
    for sentence in sentences:
        words += len(sentence.words)
        for own in sentence.expressions:
            citation = own.citation or citation_of(sentence, own, sentence.language)
            if (cited := (lexeme(citation), sentence.language)) not in keys:
                keys[cited] = _uninflected(cited[0], own), sentence.language
            key = keys[cited]
            tally = tallies.get(key) or tallies.setdefault(key, _Tally())
            name = citation, own.category or ""
            tally.names[name] = tally.names.get(name, 0) + 1
            tally.documents += tally.last != sentence.doc_id
            tally.last = sentence.doc_id
            if len(tally.lines) < lines:
                tally.lines.append(Line.of(sentence, own.ids))
    found = []
    for (_, language), tally in tallies.items():
        citation, category = (_commonest(tally.names, place) for place in range(2))
        count = sum(tally.names.values())
        if count >= min_count and (not categories or is_among(category, categories)):
            rate, example = round(1e6 * count / words, 2), str(tally.lines[0])
            cells = citation, category, count, tally.documents, rate, example, language
            found.append(Finding(dict(zip(COLUMNS, cells, strict=True)), tally.lines))
    found.sort(key=lambda own: (-own.row["count"], own.row["citation"].lower()))
    return Table(f"Expressions in {words:,} words", COLUMNS, found)


def _uninflected(citation: str, use: Expression) -> str:
    """A model may have met one expression as two entries: *sense-data* and *sense datum*."""
    lemmas = {lexeme(word.form): lexeme(word.lemma or word.form) for word in use.words}
    return " ".join(lemmas.get(word, word) for word in _BETWEEN_WORDS.split(citation) if word)


def _commonest(names: dict[tuple[str, str], int], place: int) -> str:
    if len(names) == 1:
        return next(iter(names))[place]
    counts = Counter[str]()
    for name, count in names.items():
        counts[name[place]] += count
    return counts.most_common(1)[0][0]

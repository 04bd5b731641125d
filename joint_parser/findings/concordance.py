"""Every use of a word or an expression, in any inflection and order and with any gap."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, groupby, islice
from operator import attrgetter

from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.glossary import TAGS
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import JointParserError
from joint_parser.expressions.matcher import Matcher, core_ids
from joint_parser.expressions.notation import LONGEST, core_of, lemmas_of, notation_of
from joint_parser.expressions.user_lexicon import Lemmas, longest, uses_in
from joint_parser.findings.lines import Line
from joint_parser.findings.table import Finding, Table
from joint_parser.segmenter.monolingual import Segmenting

COLUMNS = {
    "doc_id": "The file, or the row of a table",
    "sent_id": "The sentence",
    "left": "What comes before",
    "match": "From its first word to its last",
    "right": "What comes after",
    "category": "That of the expression that the model took it for. A literal use has none.",
    "citation": "That expression's citation form",
}
_AT_ONCE = 500  # sentences
Tools = Callable[[str | None], tuple[Segmenting, Lemmas]]  # with which a language's entry is read


def concordance(entry: str, sentences: Iterable[Sentence], tools: Tools) -> Table:
    if not any(map(str.isalnum, entry)):
        raise JointParserError(f"{entry!r} has no word to find")

    @cache
    def matcher(language: str | None) -> tuple[Matcher, list[list[str]]]:
        segmenter, lemmas = tools(language)
        (read,) = notation_of(language).patterns([entry], segmenter)
        tagged = ([f"<{w}>".lower() if w in TAGS else w for w in own.split("\t")] for own in read)
        patterns = [own for own in map("\t".join, tagged) if 0 < len(core_of(own)) <= LONGEST]
        if not patterns:
            raise JointParserError(f"{entry!r} needs 1 to {LONGEST} words besides its slots")
        found = Matcher(patterns, lemmas_of(patterns, lemmas(language)), language)
        return found, list(map(core_of, patterns))

    def findings() -> Iterator[Finding]:
        for language, run in groupby(sentences, attrgetter("language")):
            while batch := list(islice(run, _AT_ONCE)):
                yield from _uses(entry, batch, *matcher(language))

    return Table(f"Uses of {entry}", COLUMNS, findings())


def _uses(
    entry: str, batch: Sequence[Sentence], matcher: Matcher, cores: list[list[str]]
) -> Iterator[Finding]:
    matches = {n: list(own) for n, own in groupby(uses_in(batch, matcher), attrgetter("sentence"))}
    for number, sentence in enumerate(batch):
        if number not in matches and entry not in sentence.citations.values():
            continue
        expressions, uses = sentence.expressions, dict[tuple[int, ...], Expression | None]()
        for match in longest(matches.get(number, ()), lambda _: entry):
            pairs = zip(match.core, cores[match.entry], strict=True)
            spelled = {id_ for id_, word in pairs if not word.startswith("<")} or {*match.core}
            ids = match.ids(sentence)
            uses[ids] = _taken_for(sentence, expressions, spelled, ids)
        # The model also finds variants, and uses whose tree is wrong.
        uses |= {e.ids: e for e in expressions if e.citation == entry and e not in uses.values()}
        for ids in sorted(uses):
            line, own = Line.of(sentence, ids), uses[ids]
            texts = line.left.rstrip(), "".join(line.parts), line.right.lstrip()
            named = (own.category or "MWE", own.citation or "") if own else ("", "")
            cells = sentence.doc_id, sentence.sent_id, *texts, *named
            yield Finding(dict(zip(COLUMNS, cells, strict=True)), [line])


def _taken_for(
    sentence: Sentence, expressions: list[Expression], spelled: set[int], ids: tuple[int, ...]
) -> Expression | None:
    """One that has all the words that the entry spells out, or else none but the use's."""
    holding = (own for own in expressions if spelled <= {*own.ids})
    inside = (
        own for own in expressions if core_ids(sentence, own.ids, sentence.language) <= {*ids}
    )
    return next(chain(holding, inside), None)

"""Between annotated sentences and the label ids that transitions use."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from joint_parser.arrays import NONE
from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence
from joint_parser.transitions.configuration import Configurations, Limits
from joint_parser.transitions.gold import Analysis, list_joins


def inventory(labels: Iterable[str | None]) -> list[str]:
    """The distinct known labels, most frequent first."""
    counts = Counter(label for label in labels if label is not None)
    return sorted(counts, key=lambda label: (-counts[label], label))


@dataclass(frozen=True)
class Labels:
    """`root` is not among `relations`, so no arc can carry it."""

    tags: list[str]
    relations: list[str]
    categories: list[str]
    root: str

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> "Labels":
        words = [word for sentence in sentences for word in sentence.words]
        on_arcs = inventory(w.deprel for w in words if w.head != 0)
        roots = inventory(w.deprel for w in words if w.head == 0)
        root = roots[0] if roots else "root"
        return cls(
            tags=inventory(word.upos for word in words),
            relations=[relation for relation in on_arcs if relation not in (root, "root")],
            categories=inventory(e.category for s in sentences for e in s.expressions),
            root=root,
        )

    @cached_property
    def ids(self) -> list[dict[str | None, int]]:
        sets = (self.tags, self.relations, self.categories)
        return [{label: id_ for id_, label in enumerate(labels)} for labels in sets]

    def encode(self, sentence: Sentence) -> Analysis:
        """Words without a known head hang on the first root, so that the result is a tree."""
        tags, relations, categories = self.ids
        words = sentence.words
        tops = [i for i, word in enumerate(words) if not word.head]
        root = next((i for i in tops if words[i].head == 0), tops[0])
        heads = [word.head - 1 if word.head else root for word in words]
        heads[root] = NONE
        return Analysis(
            heads,
            [relations.get(word.deprel, NONE) if word.head else NONE for word in words],
            [tags.get(word.upos, NONE) for word in words],
            [
                (tuple(id_ - 1 for id_ in e.ids), categories.get(e.category, NONE))
                for e in sentence.expressions
            ],
        )

    def annotate(self, sentences: Sequence[Sentence], batch: Configurations) -> None:
        """Write the tags, tree and expressions of final configurations into their sentences."""
        # NONE, being -1, picks the None at the end.
        tags, relations = [*self.tags, None], [*self.relations, None]
        categories = [*self.categories, None]
        columns = [batch.words[name].tolist() for name in ("tag", "head", "relation")]
        linked, root = batch.state["links"].tolist(), self.root
        for row, (sentence, *own) in enumerate(zip(sentences, *columns, strict=False)):
            for word, tag, head, relation in zip(sentence.words, *own, strict=False):
                word.upos, word.head, word.mwe = (
                    tags[tag],
                    0 if head < 0 else head + 1,
                    NO_EXPRESSION,
                )
                word.deprel = root if head < 0 else relations[relation]
            if not linked[row]:
                continue
            found = dict.fromkeys(batch.expressions(row))
            sentence.set_expressions(
                (tuple(word + 1 for word in words), categories[category])
                for words, category in found
            )


def limits_of(analyses: Iterable[Analysis]) -> Limits:
    """Limits under which each of the analyses has a derivation."""
    joins = reach = longest = 0
    for analysis in analyses:
        longest = max(longest, len(analysis.heads))
        joining = Counter(join[0] for join in list_joins(analysis.expressions, len(analysis.heads)))
        joins = max([joins, *joining.values()])
        for words, _ in analysis.expressions:
            reach = max([reach, *(b - a for a, b in zip(words, words[1:], strict=False))])
    return Limits(joins, reach, swaps=longest)

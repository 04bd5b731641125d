"""Enhanced dependencies (Schuster and Manning 2016): their labels, and a connected graph.

A label is learned as a template. In `*:{markers}`, the star is the word's basic relation, and
the braces stand for words of the sentence, so `obl:athwart` needs no example.
"""

import regex

from joint_parser.corpus.annotation import dependents
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.trees import has_relation

_BASIC = "*"
_SUBTYPE = regex.compile(r"[\p{Ll}\p{Lm}\p{Lo}\p{M}]+(_[\p{Ll}\p{Lm}\p{Lo}\p{M}]+)*")


class Templates:
    """Between the labels of one sentence's arcs and their templates."""

    def __init__(self, sentence: Sentence) -> None:
        self._words, self._below = sentence.words, dependents(sentence.words)

    def of(self, word: Word, head: int, label: str) -> str:
        if label != word.deprel and ":" in label:
            names = {text: name for name, text in reversed(self._fillers(word, head).items())}
            relation, *subtypes = label.split(":")
            label = ":".join([relation, *(names.get(part, part) for part in subtypes)])
        basic = word.deprel and f"{label}:".startswith(f"{word.deprel}:")
        return _BASIC + label.removeprefix(word.deprel or "") if basic else label

    def label(self, word: Word, head: int, template: str) -> str:
        """A subtype that the sentence has no word for is left out."""
        relation, *subtypes = template.split(":")
        if "{" in template:
            fillers = self._fillers(word, head)
            subtypes = [fillers.get(part, part) for part in subtypes]
            subtypes = list(filter(_SUBTYPE.fullmatch, subtypes))
        relation = (word.deprel or "dep") if relation == _BASIC else relation
        own = relation.split(":")
        return ":".join([*own, *(part for part in subtypes if part not in own)][:3])

    def _fillers(self, word: Word, head: int) -> dict[str, str]:
        """A conjunct shares the first one's case words, and an antecedent has its pronoun's."""
        first = [self._words[word.head - 1]] if word.head and has_relation(word, "conj") else []
        pronouns = [w for w in self._below[head] if head and "PronType=Rel" in (w.feats or "")]
        owners = (*pronouns, word) if word.head != head and not first else (word, *first)
        markers = next(filter(None, (self._spelled(w, "case", "mark") for w in owners)), [""])
        conjuncts = [w for w in self._below[word.head or 0] if first and has_relation(w, "conj")]
        conjuncts.sort(key=lambda w: (w.id < word.id, abs(w.id - word.id)))
        conjunctions = next(filter(None, (self._spelled(w, "cc") for w in conjuncts)), [""])
        return {
            "{markers}": "_".join(markers),
            "{last}": markers[-1],
            "{first}": markers[0],
            "{cc}": conjunctions[-1],
        }

    def _spelled(self, word: Word, *relations: str) -> list[str]:
        """Its dependents by these relations, each with its fixed parts."""
        tops = (
            w
            for w in self._below[word.id]
            if has_relation(w, *relations) and w.deprel != "cc:preconj"
        )
        return [
            "_".join(
                map(_text, (top, *(w for w in self._below[top.id] if has_relation(w, "fixed"))))
            )
            for top in tops
        ]


def _text(word: Word) -> str:
    """A verb keeps its form, as in `obl:including`."""
    return (word.form if word.upos == "VERB" or not word.lemma else word.lemma).lower()


def make_valid(sentence: Sentence, arcs: list[dict[int, str]]) -> None:
    """Only 0 heads a root, and a word that no path from 0 reaches gets its basic arc.

    `arcs` has each word's labels by their heads.
    """
    below: list[list[int]] = [[] for _ in range(len(arcs) + 1)]
    for id_, own in enumerate(arcs, 1):
        for head, label in list(own.items()):
            if (head == 0) == (label.partition(":")[0] == "root"):
                below[head].append(id_)
            else:
                del own[head]
    reached: set[int] = set()

    def reach(top: int) -> None:
        agenda = [top]
        while agenda:
            reached.add(id_ := agenda.pop())
            agenda += [own for own in below[id_] if own not in reached]

    reach(0)
    basic = dependents(sentence.words)
    downwards = list(basic[0])
    for word in downwards:
        downwards += basic[word.id]
        if word.id not in reached:
            arcs[word.id - 1][word.head or 0] = (word.deprel or "dep") if word.head else "root"
            reach(word.id)

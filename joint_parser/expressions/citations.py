"""The citation forms of the expressions that a model met in training."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.expressions.notation import ARTICLES, lexeme


def key_of(lemmas: Iterable[str]) -> str:
    """The same for all uses of an expression."""
    names = sorted(lemmas)
    return " ".join([name for name in names if name not in (*ARTICLES, "-")] or names)


def _lemmas(expression: Expression) -> tuple[str, ...]:
    return tuple((word.lemma or lexeme(word.form)).lower() for word in expression.words)


def expression_key(expression: Expression) -> str:
    return key_of(_lemmas(expression))


def learn_citations(sentences: Iterable[Sentence]) -> dict[str, str]:
    """By key. One that the data gives comes first."""
    uses: dict[str, list[Expression]] = defaultdict(list)
    for expression in (e for sentence in sentences for e in sentence.expressions):
        uses[expression_key(expression)].append(expression)
    return {
        key: next((e.citation for e in own if e.citation), None) or _citation(own)
        for key, own in sorted(uses.items())
    }


def _citation(uses: Sequence[Expression]) -> str:
    """In the commonest order. A word that always has one form keeps it, as *beans* does."""
    ((order, _),) = Counter(map(_lemmas, uses)).most_common(1)
    columns = zip(*(e.words for e in uses if _lemmas(e) == order), strict=True)
    first = next(e for e in uses if _lemmas(e) == order)
    verb = next((at for at, word in enumerate(first.words) if _inflects(word, first)), None)
    text = " ".join(_spelling(words, at == verb) for at, words in enumerate(columns))
    return text.replace(" - ", "-").replace(" 's", "'s")


def _inflects(word: Word, expression: Expression) -> bool:
    """Not a participle that modifies a noun of the expression, as in *running water*."""
    return word.upos in ("VERB", "AUX") and not (
        word.head in expression.ids and word.deprel == "amod"
    )


def _spelling(words: Sequence[Word], verb: bool) -> str:
    lemma, forms = words[0].lemma or words[0].form, {lexeme(word.form) for word in words}
    if verb or len(forms) > 1 or lemma.lower() in forms:
        return lemma
    return words[0].form if lemma[0].isupper() else forms.pop()

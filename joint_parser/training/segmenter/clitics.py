"""More examples of the multiword tokens that are hard to learn: rare ones, and ambiguous ones."""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence

from joint_parser.corpus.normalize import lower
from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.segmenter.multiword_tokens import is_sum

_RARE, _AMBIGUOUS = 5, 0.05  # uses; the share of a form's uses as a single word
_COPIES, _MOST = 8, 300  # of a sentence; of sentences in a fold
Tails = dict[str, list[list[str]]]  # by a host's last letter, the clitics that have followed it


def _words(sentence: Sentence, token: Token) -> list[str]:
    return [word.form for word in sentence.words[token.first - 1 : token.last]]


def _has_enclitics(form: str, words: list[str]) -> bool:
    return len(words) > 1 and is_sum(form, words) and len(words[0]) >= max(map(len, words))


def _varied(sentence: Sentence, tails: Tails, chance: random.Random) -> Sentence:
    """A paragraph of its own, whose hosts may have other clitics."""
    made, text, rest = Sentence([]), "", sentence.text
    for token in sentence.tokens:
        form, words = token.form, _words(sentence, token)
        space, _, rest = rest.partition(form)
        if _has_enclitics(form, words) and chance.random() < 0.6:
            tail = chance.choice(tails[words[0][-1]])
            form, words = form[: len(words[0])] + "".join(tail), [words[0], *tail]
        first, text = len(made.words) + 1, text + space + form
        made.words += [Word(first + at, word) for at, word in enumerate(words)]
        made.multiword_tokens += [Token(first, len(made.words), form)] * (len(words) > 1)
    made.comments = ["# newpar", f"# text = {text}"]
    return made


def with_rare_tokens(
    folds: Sequence[Sequence[Sentence]], chance: random.Random
) -> list[list[Sentence]]:
    """For each fold, copies of its sentences with such a token, or with a word that looks so.

    Where most sentences have one, none are needed.
    """
    uses: Counter[tuple[str, bool]] = Counter()
    tails: Tails = defaultdict(list)
    for sentence in (sentence for fold in folds for sentence in fold):
        for token in sentence.tokens:
            uses[lower(token.form), token.first < token.last] += 1
            if token.first < token.last and _has_enclitics(
                token.form, words := _words(sentence, token)
            ):
                tails[words[0][-1]] += [words[1:]] * (words[1:] not in tails[words[0][-1]])

    def is_hard(token: Token) -> bool:
        several, single = uses[lower(token.form), True], uses[lower(token.form), False]
        return several > 0 and (
            several + single < _RARE or min(several, single) > _AMBIGUOUS * (several + single)
        )

    endings = tuple("".join(tail) for own in tails.values() for tail in own)

    def only_seems(token: Token) -> bool:
        rare = uses[lower(token.form), False] < _RARE
        return rare and token.first == token.last and token.form.endswith(endings)

    found = []
    for fold in folds:
        hard = [sentence for sentence in fold if any(map(is_hard, sentence.tokens))]
        count = min(_COPIES * len(hard), _MOST) if 2 * len(hard) < len(fold) else 0
        alike = [sentence for sentence in fold if any(map(only_seems, sentence.tokens))] or hard
        chosen = chance.choices(hard, k=count) + chance.choices(alike, k=count // 3)
        found.append([_varied(own, tails, chance) for own in chosen])
    return found

"""Multiword tokens whose words are not simply their parts: `du` is `de le`."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from os.path import commonprefix

from pydantic import BaseModel

from joint_parser.corpus.normalize import lower, plain, unaccented
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.segmenter.languages import conventions


class Expansions(BaseModel):
    tokens: dict[str, list[str]]
    endings: dict[str, list[str]]  # for unseen tokens; the first part goes on after the stem
    stressed: bool = False  # whether clitics give their host an accent, as in Spanish

    @classmethod
    def learn(cls, examples: Iterable[tuple[str, list[str]]]) -> "Expansions":
        tokens: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
        endings: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
        for token, words in examples:
            token, words = lower(plain(token)), [lower(word) for word in words]
            tokens[token][tuple(words)] += 1
            if 2 <= (stem := len(commonprefix([token, words[0]]))) < len(token):
                endings[token[stem:]][(words[0][stem:], *words[1:])] += 1

        def commonest(table: dict[str, Counter[tuple[str, ...]]]) -> dict[str, list[str]]:
            return {key: list(table[key].most_common(1)[0][0]) for key in sorted(table)}

        return cls(tokens=commonest(tokens), endings=commonest(endings))

    def unstressed(self, parts: list[str], dictionary: Dictionary) -> list[str] | None:
        """The words of a token that was cut into these, if they differ from them."""
        if listed := self.tokens.get(lower(plain("".join(parts)))):
            return self.expand("".join(parts)) if len(listed) == len(parts) else None
        host = plain(parts[0])
        stays = unaccented(host) == host or dictionary.entries(lower(host))
        return None if stays else [unaccented(host), *parts[1:]]

    def expand(self, token: str, language: str | None = None) -> list[str] | None:
        token = plain(token)
        key = lower(token)
        words, own = self.tokens.get(key), conventions(language)
        if words is None and "MULTIWORD" in own and (match := own["MULTIWORD"].fullmatch(key)):
            words = own["words_of"](match)
        for stem in range(max(2, len(key) - 20), len(key)):
            if words is None and (parts := self.endings.get(key[stem:])):
                words = [key[:stem] + parts[0], *parts[1:]]
        if words is None or token == key:
            return words
        if token.isupper() and len(token) > 1:
            return [word.upper() for word in words]
        return [words[0].capitalize() if token[0].isupper() else words[0], *words[1:]]


def is_sum(token: str, words: list[str]) -> bool:
    """Whether the words spell the token, but for an accent."""
    joined = "".join(words)
    return joined == token or (
        len(joined) == len(token) and unaccented(joined) == unaccented(token)
    )

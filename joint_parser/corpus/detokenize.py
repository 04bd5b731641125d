"""From a treebank back to its running text."""

from collections.abc import Iterable, Iterator

from joint_parser.corpus import misc
from joint_parser.corpus.sentence import Sentence, Token


def paragraphs(sentences: Iterable[Sentence]) -> Iterator[tuple[str, list[tuple[Sentence, Token]]]]:
    """The text of each paragraph of a treebank, and its tokens, given offsets into that text."""
    parts: list[str] = []
    tokens: list[tuple[Sentence, Token]] = []
    at = 0
    for sentence in sentences:
        if sentence.starts_paragraph and tokens:
            yield "".join(parts).rstrip(), tokens
            parts, tokens, at = [], [], 0
        for token, spaced in zip(own := sentence.tokens, _spacing(sentence, own), strict=True):
            end = at + len(token.form)
            tokens.append((sentence, Token(token.first, token.last, token.form, None, at, end)))
            parts.append(token.form + " " * spaced)
            at = end + spaced
    if tokens:
        yield "".join(parts).rstrip(), tokens


def _spacing(sentence: Sentence, tokens: list[Token]) -> list[bool]:
    """Whether a space follows each token: by `# text` where it fits the tokens, else by MISC."""
    by_misc = [bool(misc.spaces_after(token.misc)) for token in tokens]
    text, by_text = sentence.comment("text") or "", []
    for token in tokens:
        if not text.startswith(token.form):
            return by_misc
        text = text[len(token.form) :]
        by_text.append(text[:1].isspace())
        text = text.lstrip()
    return by_text[:-1] + by_misc[-1:]

"""The segmenter's training text: a treebank's own, and rearranged and corrupted copies of it."""

import random
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.detokenize import paragraphs
from joint_parser.corpus.sentence import Sentence
from joint_parser.segmenter import evidence
from joint_parser.segmenter.characters import Characters
from joint_parser.segmenter.multiword_tokens import is_sum

_ACCENTS = str.maketrans("aeiounc", "áéïöüñç")
_CURRENCIES = "€£¥₹"
_ENDING = re.compile(r"[^\w\s]*$")


class Paragraph(NamedTuple):
    text: str
    characters: Characters
    gaps: Array  # for each character; NONE where that is unknown
    finals: Array  # 1 where a sentence ends, 0 where only a token does, and else NONE


def labelled(sentences: Iterable[Sentence]) -> list[Paragraph]:
    found = []
    for text, tokens in paragraphs(sentences):
        characters = Characters.of(text)
        last_before = characters.ending_by(len(text))
        gaps, finals = np.zeros_like(characters.ends), np.full_like(characters.ends, NONE)
        for sentence, token in tokens:
            start = token.start or 0
            end = last_before[start + len(token.form)]
            gaps[end], finals[end] = evidence.TOKEN_END, token.last == len(sentence.words)
            if token.first < token.last:
                words = [word.form for word in sentence.words[token.first - 1 : token.last]]
                if is_sum(token.form, words):
                    cuts = start + np.cumsum([len(word) for word in words[:-1]])
                    gaps[last_before[cuts]] = evidence.WORD_END
                else:
                    gaps[end] = evidence.EXPANDED
        found.append(Paragraph(text, characters, gaps, finals))
    return found


def rearranged(sentences: Sequence[Sentence], chance: random.Random) -> list[Sentence]:
    """Each sentence gives way to one that begins and ends alike, so no boundary gets commoner."""

    def kind(sentence: Sentence) -> tuple[object, ...]:
        text = sentence.text
        ending = match[0][:1] if (match := _ENDING.search(text[-4:])) else ""
        return text[:1].islower(), text[:1].isalpha(), ending, len(sentence.words) < 5

    kinds, pools = list(map(kind, sentences)), dict[object, list[Sentence]]()
    for own, sentence in zip(kinds, sentences, strict=True):
        pools.setdefault(own, []).append(sentence)
    for pool in pools.values():
        chance.shuffle(pool)
    return [
        _corrupted(pools[own].pop(), place.starts_paragraph, chance)
        for own, place in zip(kinds, sentences, strict=True)
    ]


def _corrupted(sentence: Sentence, opens: bool, chance: random.Random) -> Sentence:
    """Now and then in capitals, with accents on its names, or in another currency."""
    draw, currency = chance.random(), chance.choice(_CURRENCIES)

    def change(text: str) -> str:
        if draw < 0.02:
            return text.upper() if len(text.upper()) == len(text) else text
        if draw < 0.1:
            return re.sub(r"(?<=\b[A-Z])[a-z]{3,}", lambda m: m[0].translate(_ACCENTS), text)
        return text.replace("$", currency) if draw < 0.5 else text

    if draw < 0.1 or "$" in sentence.text:
        sentence = respelled(sentence, change)
    return replace(sentence, comments=["# newpar"] * opens + [f"# text = {sentence.text}"])


def respelled(sentence: Sentence, change: Callable[[str], str]) -> Sentence:
    words = [replace(word, form=change(word.form)) for word in sentence.words]
    tokens = [replace(token, form=change(token.form)) for token in sentence.multiword_tokens]
    comments = ["# newpar"] * sentence.starts_paragraph + [f"# text = {change(sentence.text)}"]
    return replace(sentence, words=words, multiword_tokens=tokens, comments=comments)

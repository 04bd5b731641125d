"""Between spaCy's docs and sentences. Each sentence comes with the token of each of its words."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.parts_of_speech import IDS
from spacy.tokens import Doc, Span

from joint_parser.corpus.noun_phrases import noun_phrases
from joint_parser.corpus.readers import MAX_WORDS
from joint_parser.corpus.sentence import Sentence, Word

Aligned = list[tuple[Sentence, list[int]]]
SPANS = "mwe"


def new_doc(old: Doc, sentences: list[Sentence]) -> tuple[Doc, Aligned]:
    """With the words as tokens. Words that share a stretch, as in *du*, share a token."""
    text, texts, spaces, aligned, at = old.text, list[str](), list[bool](), [], 0

    def add_gap(end: int) -> None:
        gap = text[at:end]
        if texts and gap.startswith(" "):
            spaces[-1], gap = True, gap[1:]
        texts.extend([gap] * bool(gap))
        spaces.extend([False] * bool(gap))

    for sentence in sentences:
        places = []
        for word in sentence.words:
            if (start := word.start or 0) >= at:
                add_gap(start)
                texts.append(text[start : word.end])
                spaces.append(False)
                at = word.end or 0
            places.append(len(texts) - 1)
        aligned.append((sentence, places))
    add_gap(len(text))
    doc = Doc(old.vocab, texts, spaces, user_data=old.user_data)
    doc._context = old._context  # for `as_tuples`
    return doc, aligned


def given_sentences(doc: Doc, segment: Callable[[str], Iterator[Sentence]]) -> Aligned:
    """The doc's own tokens, in its own sentences if it has any."""
    if len(doc) > 1 and all(token.is_sent_start is not None for token in doc):
        starts = {token.idx for token in doc if token.is_sent_start}
    else:
        starts = {sentence.words[0].start or 0 for sentence in segment(doc.text)}
        starts -= {token.idx for token in doc if token.is_sent_start is False}
        starts |= {token.idx for token in doc if token.is_sent_start}
    edges = [0, *(token.i for token in doc[1:] if token.idx in starts), len(doc)]
    groups = ([t for t in doc[a:b] if not t.is_space] for a, b in pairwise(edges))
    parts = (own[at : at + MAX_WORDS] for own in groups for at in range(0, len(own), MAX_WORDS))
    return [
        (
            Sentence([Word(i, " ".join(t.text.split())) for i, t in enumerate(own, 1)]),
            [t.i for t in own],
        )
        for own in parts
    ]


def noun_chunks(part: Doc | Span) -> Iterator[Any]:
    """Each language's own iterator expects the relations of spaCy's models for that language."""
    doc, label = part.doc, part.vocab.strings.add("NP")
    tree = [t.pos_ for t in doc], [t.head.i for t in doc], [t.dep_ for t in doc]
    first, last = (part.start, part.end) if isinstance(part, Span) else (0, len(doc))
    return ((a, b, label) for a, b, _ in noun_phrases(*tree) if first <= a and b <= last)


def _depth(sentence: Sentence, word: Word) -> int:
    depth = 0
    while word.head:
        word, depth = sentence.words[word.head - 1], depth + 1
    return depth


def annotate(doc: Doc, aligned: Aligned) -> Doc:
    """A token of several words is annotated as its highest. Whitespace hangs on its neighbour."""
    heads, relations, spans = np.full(len(doc), -1), ["dep"] * len(doc), []
    for token in (token for token in doc if token.is_space):
        token.pos_, token.tag_, token.lemma_ = "SPACE", "_SP", token.text
    for sentence, places in aligned:
        words = sentence.words
        if len(set(places)) < len(places):
            words = sorted(words, key=lambda word: (-_depth(sentence, word), -word.id))
        for word in words:
            token = doc[places[word.id - 1]]
            token.pos_, token.tag_ = word.upos if word.upos in IDS else "", word.xpos or ""  # type: ignore[assignment]
            token.lemma_ = word.lemma or token.text
            token.set_morph(word.feats or "")  # type: ignore[attr-defined]
            # A model that builds no trees still gives sentences.
            head = word.head if word.head is not None else int(word.id > 1)
            heads[token.i] = places[head - 1] if head else token.i
            relations[token.i] = (word.deprel or "dep") if head else "ROOT"
        for expression in sentence.expressions:
            own = sorted({places[id_ - 1] for id_ in expression.ids})
            id_ = "mwe:" + " ".join(str(place - own[0]) for place in own)
            label, citation = expression.category or "MWE", expression.citation or ""
            spans.append(Span(doc, own[0], own[-1] + 1, label, kb_id=citation, span_id=id_))
    doc.spans[SPANS], doc.noun_chunks_iterator = spans, noun_chunks  # type: ignore[attr-defined]
    if aligned:
        anchor = aligned[0][1][0]
        for at in range(len(doc)):
            heads[at], anchor = (anchor, anchor) if heads[at] < 0 else (heads[at], at)
        labels = np.array([doc.vocab.strings.add(name) for name in relations], np.uint64)
        offsets = (heads - np.arange(len(doc))).astype(np.uint64)
        columns: Any = np.column_stack([offsets, labels])
        doc.from_array(["HEAD", "DEP"], columns)
    return doc

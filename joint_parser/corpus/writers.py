"""Writing sentences as CoNLL-U, `.cupt`, JSON lines, CSV, Parquet or a vertical file."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, TextIO

from joint_parser.corpus import columns, misc
from joint_parser.corpus.annotation import NO_EXPRESSION, PLAIN, Annotated, Word
from joint_parser.corpus.columns import CONLLU, CUPT, Layout
from joint_parser.corpus.disfluencies import fluent_text
from joint_parser.corpus.vertical import vertical
from joint_parser.corpus.word_table import csv_rows, write_parquet

FORMATS = ("conllu", "cupt", "jsonl", "csv", "parquet", "vertical", "fluent")
SUFFIXES = {"vertical": "vrt", "fluent": "txt"}  # of the others, it is their name
CONFIDENCE_KEYS = ("TagConf", "ArcConf", "MweConf")
OWN_MISC_KEYS = (
    "SpaceAfter",
    "SpacesAfter",
    "SpacesBefore",
    "SpacesInToken",
    "MWE",
    misc.CITATION,
    *CONFIDENCE_KEYS,
)
# Words that a user gave may have these. Those from raw text never do.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SENT_ID = re.compile(r"#\s*sent_id\s*=")
RANK, SCORE = "# analysis_rank = ", "# analysis_score = "


def write(stream: TextIO, sentences: Iterable[Annotated], format: str) -> None:
    if format == "parquet":
        write_parquet(stream.buffer, _with_alternatives(sentences))
    else:
        stream.writelines(render(sentences, format))


def render(sentences: Iterable[Annotated], format: str | None = None) -> Iterator[str]:
    """The text of each sentence in turn. With no `format`, in the columns it was read from."""
    if format == "fluent":
        yield from (" ".join(_printable(fluent_text(s)).split()) + "\n" for s in sentences)
        return
    if format == "csv":
        yield from csv_rows(_with_alternatives(sentences))
        return
    if format == "vertical":
        yield from map(_printable, vertical(_with_alternatives(sentences)))
        return
    current = PLAIN
    for sentence in _with_alternatives(sentences):
        if format == "jsonl":
            yield json_line(_json_record(sentence))
            continue
        layout = sentence.layout
        if format is not None and (format, layout) != ("conllu", PLAIN):
            layout = Layout.declaring((CUPT if format == "cupt" else CONLLU) + layout.extra)
        lines = _table(_for_parseme(sentence) if format == "cupt" else sentence, layout)
        # The reader makes a new layout for each header that it meets, even a repeated one.
        changed = layout != current if format else layout is not current
        if changed and (layout.header or current.header):
            lines.insert(0, layout.header or "# global.columns = " + " ".join(layout.columns))
        current = layout
        yield _printable("\n".join(lines)) + "\n\n"


def _for_parseme(sentence: Annotated) -> Annotated:
    """Its validator wants `source_sent_id` in place of `sent_id`, and `*` on lines of no word."""
    comments = [line for line in sentence.comments if not _SENT_ID.match(line)]
    if sentence.comment("source_sent_id") is None:
        comments.insert(0, f"# source_sent_id = . . {'_'.join((sentence.sent_id or '.').split())}")
    mark = {columns.MWE: NO_EXPRESSION if sentence.knows_expressions else "_"}
    tokens = [replace(t, cells=(t.cells or {}) | mark) for t in sentence.multiword_tokens]
    nodes = [node._replace(cells=node.cells | mark) for node in sentence.empty_nodes]
    return replace(sentence, comments=comments, multiword_tokens=tokens, empty_nodes=nodes)


def _printable(text: str) -> str:
    return _CONTROL.sub(lambda match: f"\\u{ord(match[0]):04X}", text)


def _with_alternatives(sentences: Iterable[Annotated]) -> Iterator[Annotated]:
    """Each of a sentence's n best analyses is written as a sentence, with an id of its own."""
    for sentence in sentences:
        if sentence.score is None:
            yield sentence
            continue
        for analysis in (sentence, *sentence.alternatives):
            comments, rank = sentence.comments, analysis.rank
            if rank > 1:
                comments = [f"# sent_id = {sentence.sent_id}-alt{rank}"] * bool(sentence.sent_id)
                comments.append(f"# text = {sentence.text}")
            notes = [f"{RANK}{rank}", f"{SCORE}{analysis.score:.4f}"]
            yield replace(analysis, comments=comments + notes)


def _table(sentence: Annotated, layout: Layout) -> list[str]:
    names = layout.columns
    in_misc = columns.MWE not in names and columns.STRONG_MWE not in names
    others: dict[int, list[dict[str, str]]] = {}  # the lines that stand before each word
    for node in sentence.empty_nodes:
        others.setdefault(node.after + 1, []).append(node.cells)
    for token in sentence.multiword_tokens:
        own = {"ID": f"{token.first}-{token.last}", "FORM": token.form, "MISC": token.misc or "_"}
        others.setdefault(token.first, []).append({**(token.cells or {}), **own})

    def lay_out(row: dict[str, str]) -> str:
        return "\t".join(row.get(name, "_") for name in names)

    lines, cited = list(sentence.comments), sentence.citations_by_word()
    for word in sentence.words:
        if word.id in others:
            lines.extend(map(lay_out, others[word.id]))
        cells = _cells(word, in_misc, cited.get(word.id))
        if names == CONLLU:
            lines.append("\t".join(cells))
        else:
            row = dict(zip(CUPT, (*cells, word.mwe or "_"), strict=True))
            lines.append(lay_out(row | (word.cells or {})))
    lines.extend(map(lay_out, others.get(len(sentence.words) + 1, ())))
    return lines


def _cells(word: Word, expressions_in_misc: bool, cited: dict[int, str] | None) -> tuple[str, ...]:
    notes = word.misc
    marked = expressions_in_misc and word.mwe != NO_EXPRESSION
    if word.mwe is not None and (marked or (notes and "MWE=" in notes)):
        notes = misc.with_expression_codes(notes, word.mwe if marked else None)
    if cited or (notes and misc.CITATION in notes):
        notes = misc.with_citations(notes, cited or {})
    if word.confidence is not None:
        tag, attachment, expressions = word.confidence
        values = [
            None if probability is None else f"{probability:.4f}"
            for probability in (tag, attachment)
        ]
        values.append(
            ";".join(f"{n}:{probability:.4f}" for n, probability in expressions.items()) or None
        )
        for key, value in zip(CONFIDENCE_KEYS, values, strict=True):
            notes = misc.put(notes, key, value)
    return (
        str(word.id),
        word.form,
        word.lemma or "_",
        word.upos or "_",
        word.xpos or "_",
        word.feats or "_",
        "_" if word.head is None else str(word.head),
        word.deprel or "_",
        word.deps_column or "_",
        notes or "_",
    )


def json_records(sentences: Iterable[Annotated]) -> list[dict[str, Any]]:
    return list(map(_json_record, _with_alternatives(sentences)))


def _json_record(sentence: Annotated) -> dict[str, Any]:
    tokens, expressions = sentence.tokens, sentence.expressions
    fields = "id form lemma upos xpos feats head deprel misc start end".split()
    record: dict[str, Any] = {
        "sent_id": sentence.sent_id,
        "text": sentence.text,
        "start": tokens[0].start,
        "end": tokens[-1].end,
        "comments": sentence.comments,
        "tokens": [
            {
                "form": t.form,
                "words": list(range(t.first, t.last + 1)),
                "start": t.start,
                "end": t.end,
                "misc": t.misc,
            }
            for t in tokens
        ],
        "words": [
            {name: getattr(word, name) for name in fields} | (word.cells or {})
            for word in sentence.words
        ],
        "expressions": [
            {"words": e.ids, "category": e.category, "text": str(e), "citation": e.citation}
            for e in expressions
        ],
    }
    record |= {k: own for k in ("doc_id", "language") if (own := getattr(sentence, k))}
    if sentence.score is not None:
        record["rank"], record["score"] = sentence.rank, sentence.score
    for word, own in zip(sentence.words, record["words"], strict=True):
        if word.extra:
            own["extra"] = word.extra
        if word.confidence is not None:
            own["confidence"] = {
                "tag": word.confidence.tag,
                "attachment": word.confidence.attachment,
            }
    for expression, own in zip(expressions, record["expressions"], strict=True):
        if expression.confidence is not None:
            own["confidence"] = expression.confidence
    if sentence.empty_nodes:
        record["empty_nodes"] = [node.cells for node in sentence.empty_nodes]
    return record


def json_line(record: dict[str, Any]) -> str:
    # Some readers of JSON lines also break at these three characters.
    breaks = {ord(character): f"\\u{ord(character):04x}" for character in "\x85\u2028\u2029"}
    line = json.dumps(record, ensure_ascii=False)
    return (line if line.isascii() else line.translate(breaks)) + "\n"


def annotation_record(word: Word) -> list[object]:
    """All that a word may teach, in a fixed order."""
    cells = [word.form, word.lemma, word.upos, word.xpos, word.feats, word.head, word.deprel]
    return [*cells, word.mwe, *(value for _, value in sorted(word.extra.items()))]

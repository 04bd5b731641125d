"""Sentences as CSV with a word in each row, which a spreadsheet opens without running anything."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence

COLUMNS = "doc_id sent_id id form lemma upos xpos feats head deprel deps misc mwe start end".split()
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+@\uff1d\uff0b\uff0d\uff20-]")


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _records(sentence: Sentence) -> Iterator[dict[str, Any]]:
    shared = {"doc_id": sentence.doc_id, "sent_id": sentence.sent_id}
    ranked = {} if sentence.score is None else {"rank": sentence.rank, "score": sentence.score}
    for word in sentence.words:
        record = shared | {
            name: getattr(word, name) for name in COLUMNS[len(shared) :] if name != "deps"
        }
        record |= {"deps": word.deps_column, "mwe": None if word.mwe == NO_EXPRESSION else word.mwe}
        record |= ranked | {f"extra_{name}": value for name, value in word.extra.items()}
        if word.confidence is not None:
            record["tag_confidence"], record["attachment_confidence"] = word.confidence[:2]
        yield record


def csv_rows(sentences: Iterable[Sentence]) -> Iterator[str]:
    """The first word decides which further columns there are. All text is in quotes."""
    buffer, names = io.StringIO(), list[str]()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for sentence in sentences:
        for record in _records(sentence):
            if not names:
                names = list(dict.fromkeys([*COLUMNS, *record]))
                yield ",".join(names) + "\n"
            writer.writerow([_inert(record.get(name)) for name in names])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()
    if not names:
        yield ",".join(COLUMNS) + "\n"

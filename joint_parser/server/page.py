"""The page on which a visitor types a sentence and sees its analysis."""

import html
from base64 import b64encode
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from joint_parser.corpus.glossary import FEATURES, TAGS, explained
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.display import page, svg
from joint_parser.display.page import Cell, Given
from joint_parser.display.text import markup
from joint_parser.errors import InputError

EXAMPLE = "She looked the word up."
_LONGEST = 5000  # characters
_ABOUT = (
    "Type or paste a text to see its parts of speech, its dependency tree and its multiword "
    "expressions. Point at a label, or touch it, to see what it means."
)


class Drawn(NamedTuple):
    html: str
    conllu: str
    picture: svg.Picture


def typed(text: str) -> str:
    """A browser sends each line break as two characters."""
    return text.replace("\r\n", "\n")


def check(text: str) -> None:
    if not text.strip():
        raise InputError("there is no text to parse; type a sentence")
    if len(text) > _LONGEST:
        raise InputError(
            f"the text has {len(text):,} characters, and this page draws up to {_LONGEST:,}; "
            "shorten it, or use the API"
        )


def _word_row(word: Word) -> list[Given]:
    head, tag, relation = word.parent, word.upos or "", word.deprel or ""
    return [
        str(word.id),
        word.form,
        word.lemma or "",
        Cell(tag, TAGS.get(tag, "")),
        Cell(relation, explained(relation)),
        f"{head.id} {head.form}" if head else "",
        [Cell(f"{k}={v}", FEATURES.get(k.partition("[")[0], "")) for k, v in word.features.items()],
    ]


def _download(name: str, kind: str, content: str, label: str) -> str:
    data = b64encode(content.encode()).decode()
    return f'<a download="{name}" href="data:{kind};charset=utf-8;base64,{data}">{label}</a>'


def drawn(sentence: Sentence) -> Drawn:
    picture, rows = svg.draw(sentence), list[Sequence[Given]]()
    for own in sentence.expressions:
        name = own.category or ""
        kind = f"{meaning} ({name})" if (meaning := explained(name)) else name
        rows.append((str(own), own.citation or "", kind))
    titles = ("Words", "Citation form", "Category")
    listed = page.table("Expressions", [titles, *rows], len(titles)) if rows else ""
    columns = ("", "Word", "Lemma", "Tag", "Relation", "Head", "Features")
    words = page.table("", [columns, *map(_word_row, sentence.words)], len(columns))
    table = f"<details><summary>As a table, with lemmas and features</summary>{words}</details>"
    return Drawn(page.figure(sentence, picture) + listed + table, str(sentence), picture)


def form(
    models: Mapping[str, str], model: str, text: str, found: Sequence[Drawn], error: str = ""
) -> str:
    """`models` has what each is for."""
    options = "".join(
        f"<option{' selected' * (name == model)}>{markup(name)}</option>" for name in models
    )
    described = (f"<b>{markup(name)}</b>: {markup(own)}" for name, own in models.items())
    parts = [
        f"<h1>joint-parser</h1><p>{_ABOUT}</p>",
        '<form method="post" accept-charset="utf-8"><p><textarea name="text" aria-label="Text" '
        f'dir="auto" rows="4" placeholder="{EXAMPLE}" autofocus>'
        f"\n{html.escape(text)}</textarea></p>"
        f'<p><select name="model" aria-label="Model">{options}</select> <button>Parse</button> '
        '<a href="docs">API</a></p></form>',
        f'<p class="note">{"<br>".join(described)}</p>',
        *[f'<p class="error" role="alert">{markup(error)}</p>'] * bool(error),
    ]
    if found:
        figures, conllu, pictures = zip(*found, strict=True)
        table = _download("parsed.conllu", "text/plain", "".join(conllu), "CoNLL-U")
        image = _download("parsed.svg", "image/svg+xml", str(svg.stacked(pictures)), "SVG")
        parts += [f"<p>Download {table} or {image}</p>", *figures]
    return "".join(page.page("joint-parser", parts))

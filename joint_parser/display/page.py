"""Self-contained HTML pages."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from joint_parser.corpus.annotation import Annotated
from joint_parser.display import svg
from joint_parser.display.text import markup, right_to_left
from joint_parser.transitions.oracles.replay import Step

_STYLE, _SCRIPT = (Path(__file__).with_suffix(own).read_text("utf-8") for own in (".css", ".js"))


class Cell(NamedTuple):
    text: str
    help: str = ""  # shown on hover or touch
    kind: str = ""  # a class of the style sheet


Given = str | Cell | list[Cell]


def page(title: str, parts: Iterable[str]) -> Iterator[str]:
    """The page may load nothing, and may run no script but our own."""
    digest = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    yield (
        f'<!doctype html>\n<html><head><meta charset="utf-8"><meta name="viewport" '
        f'content="width=device-width"><meta http-equiv="Content-Security-Policy" '
        f'content="{policy}"><title>{markup(title)}</title><style>{_STYLE}</style></head><body>\n'
    )
    yield from (f"{part}\n" for part in parts)
    yield f"<div id=help role=status></div><script>{_SCRIPT}</script></body></html>\n"


def scrolling(picture: svg.Picture) -> str:
    """A long sentence keeps its size, and starts at the side where reading does."""
    way = "rtl" if right_to_left(picture.title) else "ltr"
    inner = str(picture).replace("<svg ", '<svg style="max-width:none" direction="ltr" ', 1)
    return f'<div class="wide" dir="{way}" tabindex="0" style="overflow-x:auto">{inner}</div>'


def figure(sentence: Annotated, picture: svg.Picture, note: str = "") -> str:
    names = " · ".join(markup(part) for part in (sentence.sent_id, note) if part)
    way = "rtl" if right_to_left(sentence.text) else "ltr"
    fit = '<label class="fit" hidden><input type="checkbox"> Fit to width</label>'
    caption = f'<figcaption>{fit}{names}<div dir="{way}">{markup(sentence.text)}</div></figcaption>'
    return f"<figure>{caption}{scrolling(picture)}</figure>"


def term(text: str, help: str = "") -> str:
    explained = f' tabindex="0" data-help="{markup(f"{text}: {help}")}"' if help else ""
    return f"<bdi{explained}>{markup(text)}</bdi>"


def _row(cells: Sequence[Given], labels: int, tag: str = "td", more: str = "") -> str:
    def cell(place: int, given: Given) -> str:
        items = given if isinstance(given, list) else [given]
        parts = [Cell(own) if isinstance(own, str) else own for own in items]
        kinds = " ".join(filter(None, ["number" * (place >= labels), *(p.kind for p in parts)]))
        start = f'{tag} class="{kinds}"' if kinds else tag
        return f"<{start}>{' '.join(term(own.text, own.help) for own in parts)}</{tag}>"

    return f"<tr{more}>{''.join(starmap(cell, enumerate(cells)))}</tr>"


def table(title: str, rows: Sequence[Sequence[Given]], labels: int) -> str:
    head, body = _row(rows[0], labels, "th"), "".join(_row(row, labels) for row in rows[1:])
    inner = f"<caption>{markup(title)}</caption><thead>{head}</thead><tbody>{body}</tbody>"
    return f'<div class="wide"><table>{inner}</table></div>'


def stepper(sentence: Annotated, steps: Sequence[Step]) -> str:
    """The picture, which grows as the reader goes through the derivation."""

    def row(step: Step) -> str:
        effects = {"arc": step.attached, "tag": step.tagged, "band": step.joined}
        more = "".join(f' data-{k}="{" ".join(map(str, ids))}"' for k, ids in effects.items())
        return _row(step.cells, len(step.cells), more=more)

    return (
        f'<section class="trace">{figure(sentence, svg.draw(sentence))}'
        '<button value="-1">Back</button> <button value="1">Next</button> '
        f'<input type="range" aria-label="Step" min="0" max="{len(steps)}" value="0"> '
        "<output></output>"
        f'<div class="steps"><table><thead>{_row(Step.TITLES, len(Step.TITLES), "th")}</thead>'
        f"<tbody>{''.join(map(row, steps))}</tbody></table></div></section>"
    )

"""Self-contained HTML pages."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence

from joint_parser.corpus.annotation import Annotated
from joint_parser.display import svg
from joint_parser.display.text import markup, right_to_left
from joint_parser.transitions.oracles.replay import Step

_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;color:#1b1f24;background:#fff;margin:1.5rem 2rem}
h2{margin-top:2.2rem;border-bottom:1px solid #d0d7de}
table{border-collapse:collapse;margin:.4rem 2rem 1rem 0;font-variant-numeric:tabular-nums}
caption{text-align:left;font-weight:600;white-space:nowrap}
th,td{padding:.15rem .6rem;border-bottom:1px solid #eaeef2;text-align:left}.number{text-align:right}
.row{display:flex;flex-wrap:wrap;align-items:flex-start;gap:0 1rem}
figure{margin:1rem 0}figcaption,.note{color:#57606a}.error{color:#cf222e}
summary{cursor:pointer;font-weight:600}.later{visibility:hidden}.now{background:#fff1b8}
.steps{max-height:18rem;overflow:auto;position:relative}input[type=range]{vertical-align:middle}
"""
_SCRIPT = """
for (const trace of document.querySelectorAll('.trace')) {
  const rows = [...trace.querySelectorAll('tbody tr')], slider = trace.querySelector('input');
  const show = () => {
    const done = rows.slice(0, slider.value);
    const has = kind => done.flatMap(r => r.dataset[kind].split(' '));
    const known = {arc: has('arc'), label: has('arc'), tag: has('tag'), band: has('band')};
    for (const part of trace.querySelectorAll('[data-word]'))
      part.classList.toggle('later', !known[part.classList[0]].includes(part.dataset.word));
    rows.forEach((row, i) => row.classList.toggle('now', i == done.length - 1));
    trace.querySelector('output').value = `${done.length} of ${rows.length}`;
    trace.querySelector('.steps').scrollTop = (done.at(-1)?.offsetTop ?? 0) - 120;
  };
  slider.oninput = show;
  for (const button of trace.querySelectorAll('button'))
    button.onclick = () => { slider.value = +slider.value + +button.value; show(); };
  show();
}
"""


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
    yield f"<script>{_SCRIPT}</script></body></html>\n"


def scrolling(picture: svg.Picture) -> str:
    """A long sentence keeps its size, and starts at the side where reading does."""
    way = "rtl" if right_to_left(picture.title) else "ltr"
    inner = str(picture).replace("<svg ", '<svg style="max-width:none" direction="ltr" ', 1)
    return f'<div dir="{way}" tabindex="0" style="overflow-x:auto">{inner}</div>'


def figure(sentence: Annotated, picture: svg.Picture, note: str = "") -> str:
    names = " · ".join(markup(part) for part in (sentence.sent_id, note) if part)
    caption = f'<figcaption>{names}<div dir="auto">{markup(sentence.text)}</div></figcaption>'
    return f"<figure>{caption}{scrolling(picture)}</figure>"


def _row(cells: Sequence[str], labels: int, tag: str = "td", more: str = "") -> str:
    kinds = (" class=number" * (place >= labels) for place in range(len(cells)))
    parts = (
        f"<{tag}{k}><bdi>{markup(cell)}</bdi></{tag}>" for cell, k in zip(cells, kinds, strict=True)
    )
    return f"<tr{more}>{''.join(parts)}</tr>"


def table(title: str, rows: Sequence[Sequence[str]], labels: int) -> str:
    head, body = _row(rows[0], labels, "th"), "".join(_row(row, labels) for row in rows[1:])
    caption = f"<caption>{markup(title)}</caption>"
    return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>"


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

"""A table of findings as one page: a bar chart, a table that sorts, and concordances."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from joint_parser.corpus.glossary import explained
from joint_parser.display import page
from joint_parser.display.text import markup, right_to_left
from joint_parser.findings.lines import Line
from joint_parser.findings.table import Finding, Table

_BARS = 20
_ROWS = 10_000  # a browser is slow to lay out and sort more


def _marked(line: Line) -> str:
    parts = map(markup, line.parts)
    return "".join(part if at % 2 else f"<mark>{part}</mark>" for at, part in enumerate(parts))


def _concordance(lines: Sequence[Line], count: int) -> str:
    def item(line: Line) -> str:
        way, place = "rtl" if right_to_left(str(line)) else "ltr", line.doc_id or line.sent_id or ""
        own = markup(line.left) + _marked(line) + markup(line.right)
        return f'<li dir="{way}">{own} <bdi class="note">{markup(place)}</bdi></li>'

    more = f"<summary>{len(lines)} of {count:,} uses</summary>" if count > len(lines) else ""
    summary = more or f"<summary>All {count} uses</summary>"
    others = f"<details>{summary}<ul>{''.join(map(item, lines[1:]))}</ul></details>"
    return f"<ul>{item(lines[0])}</ul>{others * (len(lines) > 1)}"


def _cell(name: str, finding: Finding) -> str:
    value = finding.row[name]
    if name == "example":
        return f'<td class="uses">{_concordance(finding.lines, finding.row["count"])}</td>'
    if name == "match":
        return f'<td class="match"><bdi>{_marked(finding.lines[0])}</bdi></td>'
    if isinstance(value, int | float):
        shown = f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
        return f'<td class="number" data-value="{value}">{shown}</td>'
    help = explained(value or "") if name in ("category", "relation") else ""
    return f'<td class="{name}">{page.term(value or "", help)}</td>'


def _bars(title: str, counts: Iterable[tuple[str, int]]) -> str:
    own = sorted(counts, key=lambda item: -item[1])[:_BARS]
    rows = (
        f'<bdi>{markup(name)}</bdi><span><i style="width:{85 * count / own[0][1]:.1f}%"></i> '
        f"{count:,}</span>"
        for name, count in own
    )
    return f'<h2>{title}</h2><div class="bars">{"".join(rows)}</div>'


def _parts(table: Table) -> Iterator[str]:
    shown, counts, total = list[Finding](), Counter[str](), 0
    for total, own in enumerate(table.findings, 1):
        shown += [own] * (total <= _ROWS)
        name = own.row.get("match", "").lower() or own.row.get("expression") or own.row["citation"]
        counts[name] += own.row.get("count", 1)
    yield f"<h1>{markup(table.title)}</h1>"
    if not shown:
        yield '<p class="note">Nothing was found.</p>'
        return
    yield _bars("The commonest", counts.items())
    cut = f" Only the first {_ROWS:,} are here; the other formats have all." * (total > _ROWS)
    yield f"<h2>{total:,} rows</h2>"
    yield f'<p class="note">A title sorts by its column. A dotted label explains itself.{cut}</p>'
    names = [name for name in table.columns if any(own.row[name] is not None for own in shown)]
    titles = (
        f'<th><button data-help="{markup(table.columns[name])}">{name}</button></th>'
        for name in names
    )
    yield '<div class="wide"><table class="sorted">'
    yield f"<thead><tr>{''.join(titles)}</tr></thead><tbody>"
    yield from (f"<tr>{''.join(_cell(name, own) for name in names)}</tr>" for own in shown)
    yield "</tbody></table></div>"


def as_page(table: Table) -> Iterator[str]:
    return page.page(table.title, _parts(table))

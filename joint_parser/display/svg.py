"""A sentence as SVG: arcs above the words; tags, the expressions' bands and graphs below."""

import zlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from joint_parser.corpus.annotation import Annotated
from joint_parser.corpus.glossary import TAGS, explained
from joint_parser.display import layout
from joint_parser.display.text import markup, pixels, right_to_left

_WORD, _SMALL = 16, 11  # font sizes
_ROW = 16
_LEVEL, _LANE, _GAP, _FOOT, _MARGIN = 22, 22, 14, 7, 10
_INK, _GREY, _CROSSING, _WRONG = "#1b1f24", "#57606a", "#8250df", "#cf222e"
_GRAPH = "#0969da"
_BANDS = ("#9ecbff", "#a7e3a5", "#ffd58a", "#f5b5d9", "#9fe3df", "#d0c2f7")
_HALO = 'stroke="#fff" stroke-width="3" paint-order="stroke"'
_FONT = "system-ui, 'DejaVu Sans', sans-serif"


class Highlights(NamedTuple):
    """What to draw as a difference: words by their ids, and expressions by theirs."""

    tags: Collection[int] = ()
    arcs: Collection[int] = ()
    expressions: Collection[tuple[int, ...]] = ()


class Picture(NamedTuple):
    body: str
    width: float
    height: float
    title: str

    def __str__(self) -> str:
        size = f'width="{self.width:.0f}" height="{self.height:.0f}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {self.width:.0f} '
            f'{self.height:.0f}" role="img" font-family="{_FONT}" text-anchor="middle">'
            f'<title>{markup(self.title)}</title><rect {size} fill="#fff"/>{self.body}</svg>'
        )


def text(x: float, y: float, content: str, size: int, colour: str = _INK, more: str = "") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}"'
    return f'<text {place} font-size="{size}" fill="{colour}"{more}>{markup(content)}</text>'


def _help(label: str | None, meaning: str) -> str:
    """An attribute, which a page shows on hover or touch."""
    return f' data-help="{markup(f"{label}: {meaning}")}"' if label and meaning else ""


def stacked(pictures: Sequence[Picture], from_right: bool = False) -> Picture:
    width = max((picture.width for picture in pictures), default=1)
    parts, height = [], 0.0
    for picture in pictures:
        left = (width - picture.width) * from_right
        parts.append(f'<g transform="translate({left:.0f} {height:.0f})">{picture.body}</g>')
        height += picture.height
    return Picture("".join(parts), width, height or 1, " ".join(p.title for p in pictures))


def _feet(sentence: Annotated | None, arcs: list[layout.Arc]) -> dict[int, list[layout.Arc | None]]:
    """The arcs that touch each word, in an order in which they do not cross. None is the root's."""
    feet: dict[int, list[layout.Arc | None]] = defaultdict(list)
    for word in sentence.words if sentence else ():
        if word.head == 0:
            feet[word.id - 1].append(None)
    for arc in sorted(arcs, key=lambda arc: -arc.level):
        feet[arc.span[0]].append(arc)
        feet[arc.span[1]].insert(0, arc)
    return feet


def columns(*sentences: Annotated) -> list[tuple[float, float]]:
    """Each word's left and right edge, with room for what any of these analyses puts there."""
    widths = [0.0] * len(sentences[0].words)
    spans: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for sentence in sentences:
        arcs = layout.arcs(sentence)
        feet = _feet(sentence, arcs)
        for i, word in enumerate(sentence.words):
            root = pixels(word.deprel or "", _SMALL) * (word.head == 0)
            own = pixels(word.form, _WORD), pixels(word.upos or "", _SMALL), _FOOT * len(feet[i])
            widths[i] = max(widths[i], root, *own)
        for labels in layout.extra_labels(sentence):
            widths = [
                max(w, pixels(label, _SMALL)) for w, label in zip(widths, labels, strict=True)
            ]
        for band in layout.bands(sentence):
            label = pixels(band.expression.category or "", _SMALL) + 6
            widths[band.words[0]] = max(widths[band.words[0]], label)
        graph = layout.graph_arcs(sentence)
        for drawn, ends in ((arcs, feet), (graph, _feet(None, graph))):
            for arc in drawn:
                inset = _FOOT * sum(len(ends[end]) - 1 for end in arc.span) / 2
                spans[arc.span[1]].append((arc.span[0], pixels(arc.label, _SMALL) + inset + 14))
    centres: list[float] = []
    for i, width in enumerate(widths):
        beside = centres[-1] + widths[i - 1] / 2 + _GAP if i else _MARGIN
        centres.append(max([beside + width / 2, *(centres[j] + room for j, room in spans[i])]))
    return [(x - width / 2, x + width / 2) for x, width in zip(centres, widths, strict=True)]


class _Drawing:
    def __init__(
        self, sentence: Annotated, edges: list[tuple[float, float]], highlights: Highlights
    ) -> None:
        self._sentence, self._highlights, self.width = sentence, highlights, edges[-1][1] + _MARGIN
        self._reversed = right_to_left(" ".join(word.form for word in sentence.words))
        self._edges, self._arcs, self._bands = edges, layout.arcs(sentence), layout.bands(sentence)
        self._feet = _feet(sentence, self._arcs)
        self._floor = _MARGIN + 8 + _LEVEL * (1 + max((arc.level for arc in self._arcs), default=0))
        lanes = max((band.lane + 1 for band in self._bands), default=0)
        self._extra = layout.extra_labels(sentence)
        self._below_tags = self._floor + 42 + _ROW * len(self._extra)
        self._graph, self._ceiling = layout.graph_arcs(sentence), self._below_tags + _LANE * lanes
        self.height = (
            self._ceiling + _LEVEL * max((arc.level for arc in self._graph), default=0) + _MARGIN
        )

    def _x(self, x: float) -> float:
        return self.width - x if self._reversed else x

    def _foot(self, word: int, arc: layout.Arc | None) -> float:
        feet = self._feet[word]
        return self._x(sum(self._edges[word]) / 2 + _FOOT * (feet.index(arc) - (len(feet) - 1) / 2))

    def _arrow(self, id_: int, path: str, tip: float, crosses: bool) -> tuple[str, str]:
        """The line, and the colour of its label. A white casing shows which line passes over."""
        wrong = id_ in self._highlights.arcs
        colour = _WRONG if wrong else _CROSSING if crosses else _GREY
        line = (
            f'<g class="arc{" wrong" * wrong}" data-word="{id_}" fill="none">'
            f'<path d="{path}" stroke="#fff" stroke-width="4"/>'
            f'<path d="{path}" stroke="{colour}" stroke-width="{2.2 if wrong else 1.2}"/>'
            f'<path d="M{tip:.1f} {self._floor}l-3.2 -7h6.4z" fill="{colour}"/></g>'
        )
        return line, colour

    def tree(self) -> list[str]:
        lines, labels, floor = [], [], self._floor

        def add(id_: int, path: str, tip: float, x: float, y: float, crosses: bool) -> None:
            line, colour = self._arrow(id_, path, tip, crosses)
            name = self._sentence.words[id_ - 1].deprel or ""
            halo = f' class="label" data-word="{id_}"{_help(name, explained(name))} {_HALO}'
            lines.append(line)
            labels.append(text(x, y - 4, name, _SMALL, colour, halo))

        for word in (word for word in self._sentence.words if word.head == 0):
            x, top = self._foot(word.id - 1, None), _MARGIN + 12
            add(word.id, f"M{x:.1f} {top}V{floor - 5}", x, x, top, False)
        for arc in reversed(self._arcs):
            start, end = self._foot(arc.head, arc), self._foot(arc.dependent, arc)
            top, turn = floor - _LEVEL * arc.level, 6 if end > start else -6
            path = f"M{start:.1f} {floor}V{top + 6}q0 -6 {turn} -6"
            path += f"H{end - turn:.1f}q{turn} 0 {turn} 6V{floor - 5}"
            add(arc.dependent + 1, path, end, (start + end) / 2, top, arc.crosses)
        return lines + labels

    def words(self) -> list[str]:
        parts = []
        for word, edges in zip(self._sentence.words, self._edges, strict=True):
            x, wrong = self._x(sum(edges) / 2), word.id in self._highlights.tags
            way = ' direction="rtl"' * self._reversed  # so that brackets face the right way
            known = " · ".join(filter(None, (word.lemma and f"lemma {word.lemma}", word.feats)))
            more = f' class="word"{way}{_help(word.form, known)}'
            parts.append(text(x, self._floor + 18, word.form, _WORD, more=more))
            more = f' class="tag{" wrong" * wrong}" data-word="{word.id}"'
            more += _help(word.upos, TAGS.get(word.upos or "", ""))
            more += ' font-weight="bold" text-decoration="underline"' * wrong
            parts.append(
                text(x, self._floor + 35, word.upos or "", _SMALL, _WRONG if wrong else _GREY, more)
            )
            for row, labels in enumerate(self._extra, 1):
                y, label = self._floor + 35 + _ROW * row, labels[word.id - 1]
                parts.append(text(x, y, label, _SMALL, _GREY, ' class="extra" font-style="italic"'))
        return parts

    def graph(self) -> list[str]:
        lines, labels, top, feet = [], [], self._ceiling, _feet(None, self._graph)
        for arc in reversed(self._graph):
            start, end = (
                self._x(
                    sum(self._edges[word]) / 2
                    + _FOOT * (feet[word].index(arc) - (len(feet[word]) - 1) / 2)
                )
                for word in (arc.head, arc.dependent)
            )
            low, turn = top + _LEVEL * arc.level, 6 if end > start else -6
            path = f"M{start:.1f} {top}V{low - 6}q0 6 {turn} 6"
            path += f"H{end - turn:.1f}q{turn} 0 {turn} -6V{top + 5}"
            lines.append(
                f'<g class="graph" data-word="{arc.dependent + 1}" fill="none">'
                f'<path d="{path}" stroke="{_GRAPH}" stroke-width="1.2"/>'
                f'<path d="M{end:.1f} {top}l-3.2 7h6.4z" fill="{_GRAPH}"/></g>'
            )
            more = f' class="graph"{_help(arc.label, explained(arc.label))} {_HALO}'
            labels.append(text((start + end) / 2, low - 4, arc.label, _SMALL, _GRAPH, more))
        return lines + labels

    def expressions(self) -> list[str]:
        parts = []
        for expression, words, lane in self._bands:
            top, name = self._below_tags + 1 + _LANE * lane, expression.category or ""
            # By its text, so that two analyses give one expression the same colour.
            colour = _BANDS[zlib.crc32(str(expression).encode(errors="replace")) % len(_BANDS)]
            meaning = ", cited as ".join(filter(None, (explained(name), expression.citation)))
            wrong = expression.ids in self._highlights.expressions
            ends = self._x(self._edges[words[0]][0]), self._x(self._edges[words[-1]][1])
            parts.append(
                f'<g class="band{" wrong" * wrong}" data-word="{words[-1] + 1}"'
                f"{_help(name, meaning)}>"
                f'<path d="M{ends[0]:.1f} {top + 8}H{ends[1]:.1f}" stroke="{_GREY}" '
                'stroke-dasharray="2 3"/>'
            )
            firsts = [word for word in words if word - 1 not in words]
            lasts = [word for word in words if word + 1 not in words]
            outline = f' stroke="{_WRONG}" stroke-width="2"' * wrong
            for first, last in zip(firsts, lasts, strict=True):
                left, right = sorted(
                    map(self._x, (self._edges[first][0] - 2, self._edges[last][1] + 2))
                )
                parts.append(
                    f'<rect x="{left:.1f}" y="{top}" width="{right - left:.1f}" height="17" rx="4" '
                    f'fill="{colour}"{outline}/>'
                )
            middle = self._x((self._edges[firsts[0]][0] + self._edges[lasts[0]][1]) / 2)
            parts.append(text(middle, top + 12.5, expression.category or "", _SMALL) + "</g>")
        return parts


def draw(
    sentence: Annotated,
    highlights: Highlights | None = None,
    edges: list[tuple[float, float]] | None = None,
) -> Picture:
    drawing = _Drawing(sentence, edges or columns(sentence), highlights or Highlights())
    body = "".join([*drawing.tree(), *drawing.words(), *drawing.expressions(), *drawing.graph()])
    return Picture(body, drawing.width, drawing.height, sentence.text)

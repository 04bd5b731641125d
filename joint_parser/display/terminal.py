"""A sentence in the terminal, one word to a line.

The word comes last, so neither its width nor its direction can move the drawing.
"""

from joint_parser.corpus.annotation import Annotated
from joint_parser.display import layout
from joint_parser.display.text import cells, visible

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_LINES = " ╵╷│╴╯╮┤╶╰╭├─┴┬┼"  # by the sum of their directions
_COLOURS = (34, 32, 35, 36, 33, 31)


def _tree(sentence: Annotated) -> list[str]:
    arcs = layout.arcs(sentence)
    levels = [0] * len(sentence.words)
    columns = []
    # Arcs that meet at a word may not share a column here, or they would look like one.
    for arc in arcs:
        top, bottom = arc.span
        columns.append(level := max(levels[top : bottom + 1]) + 1)
        levels[top : bottom + 1] = [level] * (bottom + 1 - top)
    width = max(levels) + 1
    grid = [[0] * width for _ in levels]
    for arc, level in zip(arcs, columns, strict=True):
        (top, bottom), column = arc.span, width - 1 - level
        for row in range(top, bottom + 1):
            grid[row][column] |= _UP * (row > top) | _DOWN * (row < bottom)
        for row in (top, bottom):
            for place in range(column, width):
                grid[row][place] |= _RIGHT | _LEFT * (place > column)
    rows = ["".join(_LINES[cell] for cell in row) for row in grid]
    return [
        row + " ●▶"[w.head is not None and 1 + (w.head > 0)]
        for row, w in zip(rows, sentence.words, strict=True)
    ]


def _bands(sentence: Annotated, colour: bool) -> tuple[list[str], list[str]]:
    """Each word's marks, and the categories of the expressions that start at it."""
    bands = layout.bands(sentence)
    lanes = max((band.lane + 1 for band in bands), default=0)
    marks = [[" "] * lanes for _ in sentence.words]
    names: list[list[str]] = [[] for _ in sentence.words]
    for number, band in enumerate(bands):
        names[band.words[0]].append(visible(band.expression.category or ""))
        for row in range(band.words[0], band.words[-1] + 1):
            mark = "█" if row in band.words else "┊"
            tint = _COLOURS[number % len(_COLOURS)]
            marks[row][band.lane] = f"\x1b[{tint}m{mark}\x1b[0m" if colour else mark
    return [" ".join(row) for row in marks], [", ".join(row) for row in names]


def _padded(column: list[str]) -> list[str]:
    width = max(map(cells, column))
    return [cell + " " * (width - cells(cell)) for cell in column]


def draw(sentence: Annotated, colour: bool = False) -> str:
    words = sentence.words
    marks, categories = _bands(sentence, colour)
    heads = ["" if word.head is None else str(word.head) for word in words]
    columns = [
        [str(word.id).rjust(len(str(len(words)))) for word in words],
        _tree(sentence),
        _padded([visible(word.deprel or "") for word in words]),
        [head.rjust(max(map(len, heads))) for head in heads],
        _padded([visible(word.upos or "") for word in words]),
        *(_padded(list(map(visible, labels))) for labels in layout.extra_labels(sentence)),
        _padded(categories),
        marks,
        [visible(word.form) for word in words],
    ]
    rows = zip(*(column for column in columns if any(column)), strict=True)
    graph = [
        visible(f"{words[head].form} ({head + 1}) ─{label}▶ {words[word].form} ({word + 1})")
        for head, word, label, _, _ in sorted(layout.graph_arcs(sentence))
    ]
    return "".join(
        f"{line}\n" for line in (f"# {visible(sentence.text)}", *map(" ".join, rows), *graph)
    )

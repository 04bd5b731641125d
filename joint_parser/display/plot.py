"""A dot plot of percentages as SVG, with a row for each group and a colour for each series."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from joint_parser.display.svg import Picture, text
from joint_parser.display.text import pixels

_COLOURS = ("#0969da", "#d1600b", "#1a7f37", "#8250df", "#bf3989", "#57606a")
_WIDTH, _LINE = 300, 12
_START, _END = ' text-anchor="start"', ' text-anchor="end"'


class Dot(NamedTuple):
    value: float
    low: float
    high: float


def dots(title: str, groups: Mapping[str, Mapping[str, Dot]]) -> Picture:
    series = list(dict.fromkeys(name for group in groups.values() for name in group))
    colours = {name: _COLOURS[i % len(_COLOURS)] for i, name in enumerate(series)}
    every = [dot for group in groups.values() for dot in group.values()]
    low, high = min(dot.low for dot in every), max(dot.high for dot in every)
    tick = next(step for step in (0.5, 1, 2, 5, 10, 20) if high - low <= 5 * step)
    first, last = math.floor(low / tick), math.ceil(high / tick)
    first -= first == last and first > 0
    last += first == last
    left = max(pixels(name, 12) for name in groups) + 20

    def x(value: float) -> float:
        return round(left + _WIDTH * (value / tick - first) / (last - first), 1)

    parts, y = [text(4, 16, title, 14, more=_START + ' font-weight="600"')], 28.0
    for name, group in groups.items():
        parts.append(text(left - 12, y + _LINE * len(group) / 2 + 8, name, 12, more=_END))
        for own, dot in group.items():
            y += _LINE
            parts.append(
                f'<g fill="{colours[own]}" stroke="{colours[own]}"><path d="M{x(dot.low)} {y - 2}'
                f'H{x(dot.high)}"/><circle cx="{x(dot.value)}" cy="{y - 2}" r="3"/></g>'
            )
        y += 10
    for value in (step * tick for step in range(first, last + 1)):
        parts.insert(0, f'<path d="M{x(value)} 26V{y}" stroke="#eaeef2"/>')
        parts.append(text(x(value), y + 14, f"{value:g}", 11))
    y += 20
    for name, colour in colours.items():
        y += 16
        parts.append(text(left, y, f"● {name}", 12, colour, _START))
    width = max(left + max(_WIDTH, *(pixels(f"● {s}", 12) for s in series)), pixels(title, 14))
    return Picture("".join(parts), width + 24, y + 10, title)

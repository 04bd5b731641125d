"""The benchmark's table and plot."""

import math
from pathlib import Path
from typing import NamedTuple


class Figures(NamedTuple):
    training: str
    setting: str
    las_words: float
    las_text: float
    speed_words: float
    speed_text: float
    start: float
    latency: float
    megabytes: float


def table(results: dict[str, Figures]) -> str:
    """Markdown, with a column for each parser."""
    parsers = results.values()
    rows = {
        "": list(results),
        "---": ["---:"] * len(results),
        "LAS from words": [f"{p.las_words:.2f}".replace("nan", "") for p in parsers],
        "LAS from text": [f"{p.las_text:.2f}".replace("nan", "") for p in parsers],
        "Words/s from words": [f"{p.speed_words:,.0f}" for p in parsers],
        **{
            f"Times {peer}'s": [f"{p.speed_words / results[peer].speed_words:.2f}" for p in parsers]
            for peer in ("spaCy", "UDPipe", "spaCy trf")
            if peer in results
        },
        "Words/s from text": [f"{p.speed_text:,.0f}" for p in parsers],
        "Times spaCy's, from text": [
            f"{p.speed_text / results['spaCy'].speed_text:.2f}" for p in parsers
        ],
        "Extra time for text": [f"{p.speed_words / p.speed_text - 1:.0%}" for p in parsers],
        "Start to first output, s": [f"{p.start:.2f}" for p in parsers],
        "One sentence, ms": [f"{p.latency:.1f}" for p in parsers],
        "Largest process, MB": [f"{p.megabytes:.0f}" for p in parsers],
        "Fastest setting": [p.setting or "default" for p in parsers],
        "Training": [p.training for p in parsers],
    }
    return "\n".join(f"| {' | '.join([title, *cells])} |" for title, cells in rows.items())


def plot(results: dict[str, Figures], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for name, figures in results.items():
        if math.isnan(figures.las_words):
            continue
        point = figures.speed_words, figures.las_words
        axes.scatter(*point)
        axes.annotate(name, point, xytext=(6, 4), textcoords="offset points", parse_math=False)
    axes.margins(0.15)
    axes.set(xlabel="Words per second, file to file", ylabel="LAS from gold words")
    axes.set_xlim(0, 1.2 * max(figures.speed_words for figures in results.values()))
    axes.grid(alpha=0.3)
    figure.savefig(path, dpi=120)

"""Batch evaluation as programs use it."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from joint_parser.corpus.word_table import inert
from joint_parser.display import page, text
from joint_parser.errors import JointParserError
from joint_parser.reports import html, summaries
from joint_parser.reports.plan import plan
from joint_parser.reports.runner import Outcome, Runner
from joint_parser.reports.summaries import Table

Names = str | Path | Iterable[str | Path]
_COLUMNS = ("precision", "recall", "f1", "low", "high", "correct", "gold", "system")


class Report:
    """What `evaluate` found. `str()` gives the terminal's tables."""

    def __init__(self, outcomes: list[Outcome]) -> None:
        self._outcomes, averages = outcomes, summaries.macro(outcomes)
        self.results: list[dict[str, Any]] = [
            outcome.record | {"macro": averages.get(outcome.pair.system, {})}
            for outcome in outcomes
        ]
        self.errors: list[str] = list(
            dict.fromkeys(r["error"] for r in self.results if "error" in r)
        )

    def render(self, format: str = "text", *, details: bool = False) -> str:
        """As text, markdown, csv, json or html. `details` adds breakdowns to the first three."""
        writers: dict[str, Callable[[], Iterable[str]]] = {
            "text": lambda: self._prose(details, _text_table, text.visible),
            "markdown": lambda: self._prose(details, _markdown_table, text.markdown),
            "csv": lambda: [self._csv(details)],
            "json": lambda: [json.dumps(self.results, indent=1), "\n"],
            "html": lambda: page.page("Evaluation", html.parts(self._outcomes)),
        }
        if format not in writers:
            raise JointParserError(f"no format {format!r}; use {', '.join(writers)}")
        return "".join(writers[format]())

    def __str__(self) -> str:
        return self.render()

    def _prose(
        self, details: bool, set_table: Callable[[Table], str], escape: Callable[[str], str]
    ) -> Iterator[str]:
        outcomes = self._outcomes
        blocks: list[str] = []
        if len(outcomes) > 1:
            blocks += map(
                set_table, (*summaries.summary(outcomes), *summaries.differences(outcomes))
            )
        for outcome in (outcome for outcome in outcomes if "error" not in outcome.record):
            whole, notes = details or len(outcomes) == 1, summaries.notes(outcome)
            if whole or notes:
                blocks.append(
                    "".join(
                        f"{escape(line)}\n" for line in (f"{summaries.heading(outcome)}:", *notes)
                    )
                )
            blocks += map(set_table, summaries.details(outcome, details) if whole else ())
        yield "\n".join(blocks)

    def _csv(self, details: bool) -> str:
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")

        def write(names: Iterable[str], score: dict[str, float], error: str = "") -> None:
            figures = (round(score[key], 4) if key in score else "" for key in _COLUMNS)
            *labels, error = (inert(text.visible(cell)) for cell in (*names, error))
            writer.writerow([*labels, *figures, error])

        counts = (f"{name}_count" for name in _COLUMNS[5:])
        writer.writerow(
            ["test", "system", "source", "measure", "part", *_COLUMNS[:5], *counts, "error"]
        )
        for outcome in self._outcomes:
            record, names = (
                outcome.record,
                (outcome.pair.test, outcome.pair.system, outcome.pair.source),
            )
            if "error" in record:
                write((*names, "", ""), {}, record["error"])
            for measure, score in outcome.measures.items():
                write((*names, measure, ""), score)
            for measure, key in {"LAS": "las", "MWE": "expressions"}.items() if details else ():
                for kind, parts in record.get(key, {}).items():
                    for part, score in parts.items():
                        write((*names, f"{measure} by {kind}", part), score)
        for system, means in summaries.macro(self._outcomes).items():
            for measure, mean in means.items():
                if mean["tests"] > 1:
                    write((f"{summaries.MACRO} of {mean['tests']}", system, "", measure, ""), mean)
        return stream.getvalue()


def _text_table(table: Table) -> str:
    return f"{table.title}\n{text.table(table.rows, table.labels)}"


def _markdown_table(table: Table) -> str:
    rows = [list(map(text.markdown, row)) for row in table.rows]
    rule = ["---" + ":" * (place >= table.labels) for place in range(len(rows[0]))]
    lines = (f"| {' | '.join(row)} |\n" for row in (rows[0], rule, *rows[1:]))
    return f"**{table.title}**\n\n{''.join(lines)}"


def _listed(names: Names) -> list[str]:
    return [str(names)] if isinstance(names, str | Path) else list(map(str, names))


def evaluate(
    gold: Names,
    *,
    models: Names = (),
    predicted: Names = (),
    raw: bool = False,
    seen: str | Path | None = None,
    recipe: str | Path | None = None,
    data_dir: str | Path = ".",
    encoding: str | None = None,
    resamples: int = 1000,
    seed: int = 0,
    beam: int | None = None,
    decoder: str | None = None,
    tasks: str | Iterable[str] = (),
    backend: str = "auto",
    device: str | None = None,
    threads: int | None = None,
) -> Report:
    """Score models or prediction files on gold files, folders or suites, as the command does."""

    from joint_parser.parser import Parser

    settings: dict[str, Any] = {"backend": backend, "device": device, "threads": threads}
    loaded = lru_cache(1)(partial(Parser.from_pretrained, **settings))
    wanted = _listed(tasks)

    def load(model: str, more: tuple[str, ...]) -> Parser:
        return loaded(model).with_options(beam=beam, decoder=decoder, tasks=[*wanted, *more])

    names = _listed(gold), _listed(models), _listed(predicted)
    pairs = plan(*names, raw, str(seen) if seen else None, Path(data_dir))
    return Report(Runner(load, encoding, resamples, seed, recipe).run(pairs))

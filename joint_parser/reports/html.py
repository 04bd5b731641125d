"""The report as one page: tables, plots, and the worst sentences."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from joint_parser.display import page, svg
from joint_parser.display.plot import Dot, dots
from joint_parser.display.text import markup, right_to_left
from joint_parser.reports import summaries
from joint_parser.reports.explanations import compared, detailed
from joint_parser.reports.runner import Outcome
from joint_parser.scoring.evaluation import Marked, Mistake

_PLOTTED = ("UPOS", "LAS", "MWE", "Joint")


def _row(parts: list[str]) -> str:
    return f'<div class="row">{"".join(parts)}</div>'


def _table(table: summaries.Table) -> str:
    return page.table(table.title, detailed(table), table.labels)


def _score_plots(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for measure in (*_PLOTTED, *summaries.extra_tasks(outcomes)):
        groups: dict[str, dict[str, Dot]] = defaultdict(dict)
        for outcome in outcomes:
            if score := outcome.measures.get(measure):
                pair = outcome.pair
                name = pair.source if pair.system in groups[pair.test] else pair.system
                groups[pair.test][name] = Dot(score["f1"], score["low"], score["high"])
        if groups:
            yield str(dots(f"{measure}, with 95% intervals", groups))


def _length_plots(outcome: Outcome) -> Iterator[str]:
    for kind in ("arc length", "sentence length"):
        if part := outcome.record["las"].get(kind):
            groups = {name: {"F1": Dot(*[score["f1"]] * 3)} for name, score in part.items()}
            yield str(dots(f"LAS by {kind}", groups))


def _mistake(mistake: Mistake) -> str:
    sides: list[Marked] = [mistake.gold, *mistake.system]
    sentences = [side.sentence for side in sides]
    # With the same words, the two pictures line up.
    aligned = len({tuple(word.form for word in s.words) for s in sentences}) == 1
    edges = svg.columns(*sentences) if aligned else None
    pictures = [svg.draw(side.sentence, svg.Highlights(*side[1:]), edges) for side in sides]
    note = f"{mistake.errors} error{'s' * (mistake.errors != 1)}; gold above, system below"
    both = svg.stacked(pictures, from_right=right_to_left(mistake.gold.sentence.text))
    return page.figure(mistake.gold.sentence, both, note)


def parts(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield "<h1>Evaluation</h1>"
    for outcome in (outcome for outcome in outcomes if "error" in outcome.record):
        cause = f"{summaries.heading(outcome)} failed: {outcome.record['error']}"
        yield f'<p class="error">{markup(cause)}</p>'
    yield (
        '<p class="note">Scores are percentages. Point at a dotted label, or touch it, to see what '
        "it means. Among several systems, the best on each test is green.</p>"
    )
    counts = {
        (o.pair.test, name): int(own["gold"]) for o in outcomes for name, own in o.measures.items()
    }
    overview = [
        page.table(t.title, compared(t, counts), t.labels) for t in summaries.summary(outcomes)
    ]
    yield _row(overview + list(map(_table, summaries.differences(outcomes))))
    yield _row(list(_score_plots(outcomes)))
    for outcome in (outcome for outcome in outcomes if "error" not in outcome.record):
        yield f"<h2>{markup(summaries.heading(outcome))}</h2>"
        yield from (f'<p class="note">{markup(note)}</p>' for note in summaries.notes(outcome))
        opened = " open" * (len(outcomes) == 1)
        yield f"<details{opened}><summary>Measures and breakdowns</summary>"
        yield _row(list(_length_plots(outcome)))
        yield _row(list(map(_table, summaries.details(outcome, True)))) + "</details>"
        if outcome.worst:
            yield f"<details{opened}><summary>The worst sentences, differences in red</summary>"
            yield "".join(map(_mistake, outcome.worst)) + "</details>"

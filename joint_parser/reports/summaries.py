"""The results as tables of text, for any format to set."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

from joint_parser.reports.runner import Outcome
from joint_parser.scoring.evaluation import MEASURE_GROUPS, MEASURES

MACRO = "Macro average"
_CONFUSIONS_SHOWN = 10
_TITLES = ["Precision", "Recall", "F1", "Gold"]


class Table(NamedTuple):
    title: str
    rows: list[list[str]]  # the first has the columns' titles
    labels: int = 1  # the columns that are not numbers


def runs(outcomes: Sequence[Outcome]) -> dict[tuple[str, str], list[Outcome]]:
    """By test and system, which may have several runs."""
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[outcome.pair.test, outcome.pair.system].append(outcome)
    tests = list(dict.fromkeys(test for test, _ in groups))
    return dict(sorted(groups.items(), key=lambda item: tests.index(item[0][0])))


def values(group: Sequence[Outcome], measure: str) -> list[float]:
    return [outcome.measures[measure]["f1"] for outcome in group if measure in outcome.measures]


def extra_tasks(outcomes: Sequence[Outcome]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for outcome in outcomes for name in outcome.extra_tasks))


def macro(outcomes: Sequence[Outcome]) -> dict[str, dict[str, dict[str, float]]]:
    """Each system's mean F1 over the tests that have the measure, and the number of those."""
    means: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for (_, system), group in runs(outcomes).items():
        for measure in (*MEASURES, *extra_tasks(group)):
            if own := values(group, measure):
                means[system][measure].append(fmean(own))
    return {
        system: {name: {"f1": fmean(own), "tests": len(own)} for name, own in measures.items()}
        for system, measures in means.items()
    }


def _cell(group: Sequence[Outcome], measure: str) -> str:
    if any("error" in outcome.record for outcome in group):
        return "failed"
    own = values(group, measure)
    return (f"{fmean(own):.2f}" if own else "") + (f" ± {stdev(own):.2f}" if len(own) > 1 else "")


def summary(outcomes: Sequence[Outcome]) -> Iterator[Table]:
    groups, averages = runs(outcomes), macro(outcomes)
    for task, names in (MEASURE_GROUPS | {"Extra tasks": extra_tasks(outcomes)}).items():
        measures = [name for name in names if values(outcomes, name)]
        if task == "Segmentation" and all(v == 100 for m in measures for v in values(outcomes, m)):
            continue
        rows = [[*key, *(_cell(group, m) for m in measures)] for key, group in groups.items()]
        rows = [row for row in rows if any(row[2:])]
        for system, means in averages.items():
            count = max((means[m]["tests"] for m in measures if m in means), default=0)
            if count > 1:
                own = [means.get(m) for m in measures]
                cells = [
                    f"{v['f1']:.2f}" + f" ({v['tests']})" * (v["tests"] < count) if v else ""
                    for v in own
                ]
                rows.append([f"{MACRO} of {count}", system, *cells])
        if rows:
            yield Table(f"{task} (F1)", [["Test", "System", *measures], *rows], 2)


def differences(outcomes: Sequence[Outcome]) -> Iterator[Table]:
    rows = [
        [outcome.pair.test, f"{outcome.pair.source} against {against['system']}", name]
        + [f"{d['difference']:+.2f}", f"{d['low']:+.2f} to {d['high']:+.2f}", f"{d['p']:.3f}"]
        for outcome in outcomes
        if (against := outcome.record.get("against"))
        for name, d in against["measures"].items()
        if name in ("UPOS", "LAS", "MWE", *outcome.extra_tasks)
    ]
    if rows:
        titles = ["Test", "Systems", "Measure", "Difference", "95% interval", "p"]
        yield Table("Paired tests", [titles, *rows], 3)


def _rows(scores: dict[str, dict[str, Any]]) -> dict[str, list[str]]:
    """Of those that count anything."""
    return {
        name: [name, *(f"{s[key]:.2f}" for key in ("precision", "recall", "f1")), str(s["gold"])]
        for name, s in scores.items()
        if s["gold"] or s["system"]
    }


def heading(outcome: Outcome) -> str:
    return f"{outcome.pair.source} on {outcome.pair.test}"


def notes(outcome: Outcome) -> list[str]:
    return [
        f"The {side}'s expressions come from the {source}."
        for side in ("gold", "model")
        if (source := outcome.record.get(f"{side}_expressions_from")) not in (None, "annotation")
    ]


def details(outcome: Outcome, errors: bool) -> Iterator[Table]:
    """One pair's measures and expressions; with `errors`, LAS in parts and confusions too."""
    record, rows = outcome.record, [["Measure", *_TITLES, "95% interval"]]
    scored = _rows(outcome.measures)
    for name in filter(scored.get, outcome.pair.measures or (*MEASURES, *outcome.extra_tasks)):
        score = outcome.measures[name]
        spread = f"{score['low']:.2f} to {score['high']:.2f}" if "low" in score else ""
        rows.append([*scored[name], spread])
    yield Table("Measures", rows)
    for measure, key in {"MWE": "expressions", "LAS": "las"}.items():
        for kind, part in record[key].items() if errors or key != "las" else ():
            if rows := list(_rows(part).values()):
                yield Table(f"{measure} by {kind}", [["", *_TITLES], *rows])
    for kind, table in record["confusions"].items() if errors else ():
        wrong = [
            (n, gold, found)
            for gold, row in table.items()
            for found, n in row.items()
            if gold != found
        ]
        wrong.sort(key=lambda item: -item[0])
        if rows := [[gold, found, str(n)] for n, gold, found in wrong[:_CONFUSIONS_SHOWN]]:
            yield Table(f"Commonest {kind} confusions", [["Gold", "System", "Words"], *rows], 2)

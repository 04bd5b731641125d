"""What each decoder costs and gains, and whether confidence is calibrated.

`python -m evaluation.search GOLD -m MODEL`
"""

import argparse
import statistics
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from joint_parser import Parser, Sentence
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.training.calibration.confidence import same_attachment

SEARCHES: dict[str, dict[str, Any]] = {
    "greedy": {"beam": 1},
    "beam 8": {"beam": 8},
    "spanning tree": {"beam": 1, "decoder": "mst"},
    "greedy with confidence": {"beam": 1, "confidence": True},
}
BINS = 15
Verdicts = list[tuple[float, bool]]  # a probability, and whether the thing was right


def calibration_error(verdicts: Verdicts) -> float:
    """The mean gap between confidence and accuracy, over bins of equal width."""
    confidences, right = np.array(verdicts, float).T
    bins = np.minimum(confidences * BINS, BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, confidences - right)).sum() / len(confidences))


def judged(gold: Sequence[Sentence], parsed: Sequence[Sentence]) -> dict[str, Verdicts]:
    found: dict[str, list[Any]] = {"tags": [], "attachments": [], "expressions": []}
    for wanted, own in zip(gold, parsed, strict=True):
        for right, word in zip(wanted.words, own.words, strict=True):
            tag, attachment, _ = word.confidence or (None, None, None)
            found["tags"].append((tag, right.upos == word.upos))
            found["attachments"].append((attachment, same_attachment(right, word)))
        if wanted.knows_expressions:
            ids = {expression.ids for expression in wanted.expressions}
            found["expressions"] += [(e.confidence, e.ids in ids) for e in own.expressions]
    return {name: [v for v in own if v[0] is not None] for name, own in found.items()}


def timed(
    parsers: dict[str, Parser], gold: Sequence[Sentence], repeats: int
) -> dict[str, tuple[list[Sentence], float]]:
    """Each parser's analyses and its median words per second. They take turns after a warm-up."""
    forms = [[word.form for word in sentence.words] for sentence in gold]
    parsed = {name: parser.parse_words(forms) for name, parser in parsers.items()}
    speeds: dict[str, list[float]] = {name: [] for name in parsers}
    for _ in range(repeats):
        for name, parser in parsers.items():
            start = time.perf_counter()
            parser.parse_words(forms)
            speeds[name].append(sum(map(len, forms)) / (time.perf_counter() - start))
    return {name: (parsed[name], statistics.median(speeds[name])) for name in parsers}


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("gold")
    options.add_argument("-m", "--model", default="en")
    options.add_argument("--repeats", type=int, default=3)
    arguments = options.parse_args()
    gold, parser = read_corpus(arguments.gold), Parser.from_pretrained(arguments.model)
    parsers = {name: parser.with_options(**search) for name, search in SEARCHES.items()}
    results = timed(parsers, gold, arguments.repeats)
    print("| Search | UPOS | LAS | MWE | Words/s | Time against greedy |\n|---|" + "---:|" * 5)
    for name, (parsed, speed) in results.items():
        scores = Evaluation(gold, parsed).scores
        cells = [f"{scores[m].f1:.2f}" if m in scores else "" for m in ("UPOS", "LAS", "MWE")]
        print(
            f"| {name} | {' | '.join(cells)} | {speed:,.0f} | {results['greedy'][1] / speed:.2f} |"
        )
    print("\n| Confidence in | Count | Mean | Right | Calibration error |\n|---|" + "---:|" * 4)
    for name, verdicts in judged(gold, results["greedy with confidence"][0]).items():
        if verdicts:
            (mean, right), error = np.mean(verdicts, 0), calibration_error(verdicts)
            print(f"| {name} | {len(verdicts):,} | {mean:.3f} | {right:.3f} | {error:.4f} |")


if __name__ == "__main__":
    main()

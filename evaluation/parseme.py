"""MWE-based F1 on PARSEME's corpora: `python -m evaluation.parseme DATA -m MODEL`.

They mark only verbal expressions, so the model's others are left out.
"""

import argparse
from pathlib import Path
from statistics import fmean

from joint_parser import Parser, read_treebank
from joint_parser.expressions.categories import is_among
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.scoring.score import Score

TAUGHT, UNTAUGHT = ("bg", "es", "fr", "pl", "ro"), ("research-only/de", "research-only/sl")


def verbal_score(parser: Parser, path: Path) -> Score:
    gold, code = read_treebank(path), path.parent.name
    own = parser.with_options(language=code) if code in parser.languages else parser
    parsed = own.parse_sentences(gold)
    for sentence in parsed:
        verbal = [e for e in sentence.expressions if is_among(e.category, ["V"])]
        sentence.set_expressions((e.ids, e.category) for e in verbal)
    return Evaluation(gold, parsed).scores["MWE"]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("-m", "--model", default="multi")
    options.add_argument("--split", default="test")
    arguments = options.parse_args()
    parser, scores = Parser.from_pretrained(arguments.model), {}
    print("| Corpus | Precision | Recall | F1 |\n|---|---:|---:|---:|")
    for name in (*TAUGHT, *UNTAUGHT):
        path = arguments.data / "parseme" / name / f"{arguments.split}.cupt.gz"
        scores[name] = own = verbal_score(parser, path)
        print(f"| {name} | {own.precision:.1f} | {own.recall:.1f} | {own.f1:.1f} |")
    print(f"| Mean of the first five | | | {fmean(scores[name].f1 for name in TAUGHT):.1f} |")


if __name__ == "__main__":
    main()

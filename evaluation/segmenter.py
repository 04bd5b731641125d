"""A segmenter of several languages by itself: `python -m evaluation.segmenter DATA`.

It gives word and sentence F1 on each treebank's raw text, with no language given, and the share of
every fifth everyday sentence that is identified. `multi` has not seen those.
"""

import argparse
from pathlib import Path
from statistics import fmean

from joint_parser import read_treebank
from joint_parser.corpus.detokenize import paragraphs
from joint_parser.jit import stop_interpreting
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.io.tensors import load_tensors
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.segmenter.multilingual import open_segmenter
from joint_parser.segmenter.tokenize import from_text
from joint_parser.training.data.unlabelled import paragraphs_of

IDENTIFIED = "de es fr it nl pl pt ru sv tr uk cs ro fi ja zh ar hi el".split()


def scores(segmenter: Segmenting, treebank: Path) -> tuple[float, float]:
    gold = read_treebank(treebank)
    text = "\n\n".join(text for text, _ in paragraphs(gold))
    found = Evaluation(gold, list(from_text([text], segmenter))).scores
    return found["Words"].f1, found["Sentences"].f1


def identified(segmenter: Segmenting, data: Path) -> float:
    return 100 * fmean(
        segmenter.language_of(text) == code
        for code in IDENTIFIED
        for text in list(paragraphs_of(data / f"everyday/{code}.txt.gz"))[4::5]
    )


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("-m", "--model", default="multi", help="or a segmenter's file")
    options.add_argument("--files", default="multilingual/UD_*/test.conllu.gz")
    arguments = options.parse_args()
    stop_interpreting()
    if Path(arguments.model).is_file():
        segmenter = open_segmenter(*load_tensors(Path(arguments.model)))
    else:
        segmenter = SavedModel(locate(arguments.model)).segmenter()
    files = sorted(arguments.data.glob(arguments.files))
    rows = {path.parent.name: scores(segmenter, path) for path in files}
    words, sentences = map(fmean, zip(*rows.values(), strict=True))
    print("| Treebank | Words | Sentences |\n|---|---:|---:|")
    for name, own in (rows | {"Mean": (words, sentences)}).items():
        print(f"| {name} | {own[0]:.2f} | {own[1]:.2f} |")
    print(f"\nEveryday sentences identified: {identified(segmenter, arguments.data):.2f}%")


if __name__ == "__main__":
    main()

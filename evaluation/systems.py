"""The systems, oracles and decoders under one encoder: `python -m evaluation.systems TRAIN TEST`.

A stopped run goes on where it was. The dev sentences are those that training holds out of TRAIN.
"""

import argparse
import statistics
from pathlib import Path
from typing import Any

from evaluation.search import timed
from evaluation.training import trained
from joint_parser import Parser, Sentence
from joint_parser.corpus.trees import crossing
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.training.calibration.confidence import same_attachment
from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.recipe.load import load_recipe
from joint_parser.transitions import find_system
from joint_parser.transitions.oracles.replay import coverage

COMMON = [
    "encoder=sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
    "epochs=15",
    "segmenter.epochs=1",
]
# Each model's recipe keys, and the decoders that it runs with.
GREEDY: dict[str, dict[str, Any]] = {"greedy": {"beam": 1}}
BEAM = GREEDY | {"beam 8": {"beam": 8}}
MODELS = {
    "system=joint": BEAM | {"spanning tree": {"decoder": "mst"}},
    "system=joint beam=8": BEAM,
    "system=swap": GREEDY,
    "system=swap oracle=eager": GREEDY,
    "system=covington": GREEDY,
    "system=attardi": GREEDY,
    "system=arc-standard": GREEDY,
    "system=arc-standard pseudo_projective=true": GREEDY,
    "system=arc-standard-buffer": GREEDY,
    "system=arc-eager": GREEDY,
    "system=arc-eager oracle=dynamic": GREEDY,
    "system=arc-eager root=start": GREEDY,
    "system=arc-eager root=end": GREEDY,
}
TITLES = "Recipe keys|Decoder|Trees rebuilt, %|Dev LAS|LAS|Crossing arcs, LAS|Words/s".split("|")


def crossing_las(gold: list[Sentence], parsed: list[Sentence]) -> float:
    """The percentage of the gold crossing arcs that get the right head and relation."""
    return 100 * statistics.mean(
        same_attachment(wanted.words[id_ - 1], own.words[id_ - 1])
        for wanted, own in zip(gold, parsed, strict=True)
        for id_ in crossing(wanted)
    )


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("train", type=Path)
    options.add_argument("test")
    options.add_argument("-o", "--output", type=Path, default=Path("models/systems"))
    options.add_argument("--set", action="append", default=[], help="a recipe key, for all runs")
    arguments = options.parse_args()
    keys = {name: [*COMMON, *name.split(), *arguments.set] for name in MODELS}
    folders = {name: arguments.output / name.replace(" ", ",") for name in MODELS}
    for name in MODELS:
        trained("small", folders[name], train=arguments.train, set=keys[name])

    trees, test = read_corpus(str(arguments.train)), read_corpus(arguments.test)
    print(f"| {' | '.join(TITLES)} |\n|---|---|" + "---:|" * (len(TITLES) - 2))
    for name, searches in MODELS.items():
        recipe = load_recipe("small", [*keys[name], f"train={arguments.train}"])
        dev, parser = load_corpora(recipe, Path()).dev, Parser.from_pretrained(folders[name])
        system = find_system(recipe.system, recipe.root, recipe.oracle)
        rebuilt = coverage(system, trees, recipe.pseudo_projective).trees_rebuilt / len(trees)
        parsers = {title: parser.with_options(**search) for title, search in searches.items()}
        for title, (parsed, speed) in timed(parsers, test, repeats=3).items():
            on_dev = Evaluation(dev, parsers[title].parse_sentences(dev)).scores["LAS"].f1
            result = Evaluation(test, parsed)
            scores = on_dev, result.scores["LAS"].f1, crossing_las(test, parsed)
            cells = [f"{100 * rebuilt:.1f}", *(f"{score:.1f}" for score in scores), f"{speed:,.0f}"]
            print(f"| `{name}` | {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

"""A new language from few sentences: `python -m evaluation.learning_curve TRAIN TEST`.

Each run has the first sentences of TRAIN and no dev file, as a linguist would who has annotated
no more. A run that was stopped or finished before is not timed whole.
"""

import argparse
import time
from pathlib import Path

from evaluation.training import trained
from joint_parser import evaluate, read_treebank


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("train")
    options.add_argument("test")
    options.add_argument("--starts", nargs="+", default=["multi", "bare"], help="models, or bare")
    options.add_argument("--sizes", type=int, nargs="+", default=[20, 100], help="in sentences")
    options.add_argument("-o", "--output", type=Path, default=Path("models/curve"))
    arguments = options.parse_args()
    trees = read_treebank(arguments.train)
    print("| Sentences | Start | Minutes | UPOS | LAS |\n|---:|---|---:|---:|---:|")
    for size in arguments.sizes:
        for start in arguments.starts:
            folder, began = arguments.output / f"{Path(start).name}-{size}", time.monotonic()
            model = None if start == "bare" else start
            trained("multilingual", folder, train=trees[:size], from_model=model)
            minutes = (time.monotonic() - began) / 60
            scores = evaluate(arguments.test, models=folder).results[0]["scores"]
            cells = f"{minutes:.1f} | {scores['UPOS']['f1']:.1f} | {scores['LAS']['f1']:.1f}"
            print(f"| {size} | {start} | {cells} |", flush=True)


if __name__ == "__main__":
    main()

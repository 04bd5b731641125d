"""A new language from few sentences: `python -m evaluation.learning_curve TRAIN TEST`.

Each run has the first sentences of TRAIN and no dev file, as a linguist would who has annotated
no more. A stopped run goes on where it was, but then its time is too short.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

from joint_parser import Parser
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.evaluation import Evaluation


def minutes_to_train(source: Path, folder: Path, options: list[str]) -> float:
    record = folder.with_suffix(".json")
    if not record.exists():
        command = [sys.executable, "-m", "joint_parser", "train", "multilingual", "--resume"]
        start = time.monotonic()
        subprocess.run([*command, f"--train={source}", f"--output={folder}", *options], check=True)
        record.write_text(json.dumps((time.monotonic() - start) / 60))
    return float(json.loads(record.read_text()))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("train")
    options.add_argument("test")
    options.add_argument("-m", "--model", default="multi", help="the one to continue")
    options.add_argument("--sizes", type=int, nargs="+", default=[20, 100], help="in sentences")
    options.add_argument("-o", "--output", type=Path, default=Path("models/curve"))
    arguments = options.parse_args()
    trees, gold = read_corpus(arguments.train), read_corpus(arguments.test)
    starts = {"continued": [f"--from={arguments.model}"], "bare": []}
    arguments.output.mkdir(parents=True, exist_ok=True)
    print("| Sentences | Start | Minutes | UPOS | LAS |\n|---:|---|---:|---:|---:|")
    for size in arguments.sizes:
        source = arguments.output / f"{size}.conllu"
        source.write_text("".join(map(str, trees[:size])), "utf-8")
        for start, own in starts.items():
            minutes = minutes_to_train(source, folder := arguments.output / f"{start}-{size}", own)
            scores = Evaluation(gold, Parser.from_pretrained(folder).parse_sentences(gold)).scores
            cells = f"{minutes:.1f} | {scores['UPOS'].f1:.1f} | {scores['LAS'].f1:.1f}"
            print(f"| {size} | {start} | {cells} |", flush=True)


if __name__ == "__main__":
    main()

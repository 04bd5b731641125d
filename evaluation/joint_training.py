"""Train what `joint-training.yaml` compares: `python -m evaluation.joint_training DATA`.

Each system trains on STREUSLE alone with the recipe `small`. A stopped run goes on where it was.
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

from evaluation import bio
from evaluation.training import trained
from joint_parser import Parser, Sentence
from joint_parser.corpus.writers import render
from joint_parser.documents.treebanks import read_corpus
from joint_parser.files import open_output
from joint_parser.tasks import annotations, make_tasks

SEEDS = (1, 2, 3)
SYSTEMS = {
    "joint": [],
    "without": ["weights={expressions: 0}"],
    "bio": [
        f"extra_tasks.{bio.TASK}={{type: bio, column: '{bio.COLUMN.name}'}}",
        *(f"weights.{task.name}=0" for task in annotations(make_tasks({}))),
        # Most tags are O. With the recipe's short warm-up, some seeds never predict another.
        "optimizer.warmup=0.25",
    ],
}


def write(path: Path, sentences: Iterable[Sentence]) -> Path:
    with open_output(str(path)) as stream:
        stream.writelines(render(sentences, "cupt"))
    return path


def as_tags(source: Path, folder: Path) -> Path:
    sentences = read_corpus(str(source))
    for sentence in sentences:
        bio.encode(sentence)
    return write(folder / f"bio-{source.name}", sentences)


def tag(model: Path, test: Path) -> None:
    forms = [[word.form for word in sentence.words] for sentence in read_corpus(str(test))]
    tagged = Parser.from_pretrained(model).parse_words(forms)
    for sentence, gold in zip(tagged, read_corpus(str(test)), strict=True):
        bio.decode(sentence)
        sentence.multiword_tokens = gold.multiword_tokens
        # The tagger learns no lemmas, and they tell seen expressions from unseen ones.
        for word, known in zip(sentence.words, gold.words, strict=True):
            word.lemma = known.lemma
    write(model.with_suffix(".cupt"), tagged)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="the folder that holds mwe/streusle")
    options.add_argument("-o", "--output", type=Path, default=Path("models/joint-training"))
    options.add_argument("--set", action="append", default=[], help="a recipe key, for all runs")
    options.add_argument("--only", choices=SYSTEMS, action="append", help="default: all systems")
    arguments = options.parse_args()
    corpus, folder = arguments.data / "mwe/streusle", arguments.output
    folder.mkdir(parents=True, exist_ok=True)
    plain = [corpus / "train.cupt", corpus / "dev.cupt"]
    tagged = [as_tags(path, folder) for path in plain]
    for seed in SEEDS:
        for name in arguments.only or SYSTEMS:
            (train, dev), model = tagged if name == "bio" else plain, folder / f"{name}-{seed}"
            keys = [f"seed={seed}", *SYSTEMS[name], "segmenter.epochs=1", *arguments.set]
            trained("small", model, train=train, dev=dev, set=keys)
            if name == "bio":
                tag(model, corpus / "test.cupt")


if __name__ == "__main__":
    main()

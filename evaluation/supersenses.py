"""Learn supersenses as an extra task: `python -m evaluation.supersenses dev.conllulex`.

The first four fifths of the file train, and the rest is scored. The baseline gives each gold lemma
its commonest label in the training part, and an unseen lemma none.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

from evaluation.training import trained
from joint_parser import evaluate
from joint_parser.corpus.writers import render
from joint_parser.documents.treebanks import read_corpus
from joint_parser.tasks.column import Column

RECIPE = Path(__file__).with_name("recipes") / "supersenses.yaml"
COLUMN = Column("STREUSLE:SS")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus")
    options.add_argument("-o", "--output", type=Path, default=Path("models/supersenses"))
    arguments = options.parse_args()
    sentences, folder = read_corpus(arguments.corpus), arguments.output
    cut = len(sentences) * 4 // 5
    counts: dict[str | None, Counter[str | None]] = defaultdict(Counter)
    for sentence in sentences[:cut]:
        for word, label in zip(sentence.words, COLUMN.read(sentence), strict=True):
            counts[word.lemma][label] += 1
    commonest = {lemma: labels.most_common(1)[0][0] for lemma, labels in counts.items()}
    guessed = [sentence.copy() for sentence in sentences[cut:]]
    for sentence in guessed:
        COLUMN.write(sentence, [commonest.get(word.lemma) for word in sentence.words])
    folder.mkdir(parents=True, exist_ok=True)
    parts = {"train": sentences[:cut], "test": sentences[cut:], "baseline": guessed}
    train, test, baseline = files = [folder / f"{name}.conllulex" for name in parts]
    for file, part in zip(files, parts.values(), strict=True):
        file.write_text("".join(render(part)), "utf-8")
    model = folder / "model"
    trained(RECIPE, model, train=train)
    print(evaluate(test, models=model, predicted=baseline, recipe=RECIPE))


if __name__ == "__main__":
    main()

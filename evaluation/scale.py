"""How time and memory grow with the input: `python -m evaluation.scale TREEBANK`.

The treebank is repeated up to each size. One word in twenty is made new, as real text keeps
bringing new words. As text, the whole file is one line.
"""

import argparse
import itertools
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from evaluation.measure import measure
from joint_parser.corpus.sentence import Sentence
from joint_parser.documents.treebanks import read_corpus


def repeated(treebank: str, size: int) -> Iterator[Sentence]:
    count = 0
    for sentence in itertools.chain.from_iterable(itertools.repeat(read_corpus(treebank))):
        sentence.comments = []
        for word in sentence.words:
            count += 1
            if count % 20 == 0 and word.form.isalpha():
                word.form += "".join(chr(97 + count // 26**k % 26) for k in (1, 2))
        yield sentence
        if count >= size:
            return


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank")
    options.add_argument("--format", choices=("text", "conllu"), default="text")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "input"), Path(folder, "output")
        for size in (10, 200_000, 2_000_000):  # the first fills the caches
            with source.open("w", encoding="utf-8") as file:
                for sentence in repeated(arguments.treebank, size):
                    file.write(f"{sentence.text} " if arguments.format == "text" else str(sentence))
            cost = measure([sys.executable, "-m", "joint_parser", "parse", source, "-o", target])
            print(f"{size:>9,} words {cost.seconds:7.1f} s {cost.megabytes:5.0f} MB", flush=True)

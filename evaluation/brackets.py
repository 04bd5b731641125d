"""How far `convert` agrees with NLTK's dependency sample: `python -m evaluation.brackets CORPORA`.

CORPORA is NLTK's folder with `treebank` and `dependency_treebank`. The second has only heads.
"""

import argparse
from collections import Counter
from pathlib import Path

from joint_parser.corpus.brackets.convert import convert
from joint_parser.corpus.brackets.head_rules import HeadRules
from joint_parser.corpus.sentence import Sentence
from joint_parser.documents.opening import read_lines


def their_heads(path: Path) -> list[list[int]]:
    blocks = path.read_text("utf-8").strip().split("\n\n")
    return [[int(line.split()[2]) for line in block.strip().splitlines()] for block in blocks]


def difference(sentence: Sentence, id_: int, theirs: list[int]) -> str:
    """By our relation: the word's own, or that of the arc which they have the other way round."""
    word, head = sentence.words[id_ - 1], theirs[id_ - 1]
    below = sentence.words[head - 1] if head else None
    if below is not None and below.head == id_:
        return f"{below.deprel} reversed"
    return f"{word.deprel} elsewhere"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpora", type=Path)
    corpora, rules = options.parse_args().corpora, HeadRules()
    words, kinds = Counter[bool](), Counter[str]()
    for path in sorted((corpora / "treebank" / "combined").glob("*.mrg")):
        given = their_heads(corpora / "dependency_treebank" / f"{path.stem}.dp")
        for sentence, theirs in zip(
            convert(read_lines(str(path)), str(path), rules), given, strict=True
        ):
            for word, head in zip(sentence.words, theirs, strict=True):
                words[word.head == head] += 1
                if word.head != head:
                    kinds[difference(sentence, word.id, theirs)] += 1
    print(f"{words[True] / words.total():.2%} of {words.total():,} heads agree")
    for kind, count in kinds.most_common(12):
        print(f"{count / words.total():6.2%}  {kind}")


if __name__ == "__main__":
    main()

"""The held-out everyday verbs: `python -m evaluation.everyday MODEL`.

A verb is right if it has its lemma, person and mood, given the words and the language.
"""

import argparse

from joint_parser import Parser, Word, read_treebank
from joint_parser.training.recipe.load import RECIPES


def _labels(word: Word) -> list[str | None]:
    features = (word.feats or "").split("|")
    return [word.lemma, *(own for own in features if own.startswith(("Person=", "Mood=")))]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model")
    parser, every = Parser.from_pretrained(options.parse_args().model), list[bool]()
    for path in sorted(RECIPES.glob("everyday/*-dev.conllu")):
        gold, code = read_treebank(path), path.name.partition("-")[0]
        found = parser.with_options(language=code).parse_sentences(gold)
        right = [
            _labels(word) == _labels(other)
            for one, parsed in zip(gold, found, strict=True)
            for word, other in zip(one.words, parsed.words, strict=True)
            if word.upos in ("VERB", "AUX")
        ]
        every += right
        print(f"{code}\t{sum(right)} of {len(right)}")
    print(f"All\t{sum(every) / len(every):.1%}")


if __name__ == "__main__":
    main()

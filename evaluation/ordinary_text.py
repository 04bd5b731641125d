"""How a model does on text that is no treebank's: `python -m evaluation.ordinary_text COMMAND`.

`cases` scores the model-written cases in `ordinary-text.jsonl`. `validate` counts the official
validator's errors in the parse of a treebank's raw text. `sample` prints sentence boundaries and
lemmas to read, from the paragraphs that the recipe `en` leaves unseen.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

from joint_parser import Document, Parser, Word
from joint_parser.corpus.detokenize import paragraphs
from joint_parser.documents.treebanks import read_corpus
from joint_parser.training.data.unlabelled import paragraphs_of
from joint_parser.training.recipe.load import load_recipe

CASES = Path(__file__).with_name("ordinary-text.jsonl")
BOUNDARIES, LEMMAS, PARAGRAPHS = 200, 500, 500
_INFLECTED = {"NNS", "VBD", "VBG", "VBN", "VBZ", "JJR", "JJS"}


def _is_right(case: dict[str, Any], parsed: Document) -> bool:
    words = [word for sentence in parsed for word in sentence.words]
    pairs = {(form, word.lemma) for word in words for form in (word.form, "_")}
    return (
        case.get("sentences") in (None, [sentence.text for sentence in parsed])
        and {word.form for word in words}.issuperset(case.get("words", ()))
        and pairs.issuperset(case.get("lemmas", {}).items())
    )


def cases(parser: Parser) -> None:
    every = [json.loads(line) for line in CASES.read_text("utf-8").splitlines()]
    wrong = [case for case in every if not _is_right(case, parser(case["text"]))]
    print(*(f"wrong: {case['kind']} {case['text']!r}" for case in wrong), sep="\n")
    print(f"{len(every) - len(wrong)} of {len(every)} right")


def validate(parser: Parser, treebank: Path) -> None:
    parsed = parser("\n\n".join(text for text, _ in paragraphs(read_corpus(str(treebank)))))
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "parsed.conllu")).write_text(str(parsed), "utf-8")
        command = [str(Path(sys.executable).with_name("udvalidate")), "--lang=en", "--level=5"]
        report = subprocess.run([*command, "--max-err=0", file], capture_output=True, text=True)
    if not re.search("PASSED|FAILED", report.stderr):
        raise SystemExit(report.stderr)
    errors = Counter(re.findall(r"\[L\d (?!WARNING)\w+ ([\w-]+)\]", report.stderr))
    print(f"{errors.total()} errors in {len(parsed.sentences)} sentences: {dict(errors)}")


def _is_inflected(word: Word) -> bool:
    return word.upos in ("NOUN", "VERB", "ADJ") and word.xpos in _INFLECTED


def sample(parser: Parser, folder: Path, seed: int) -> None:
    step, chance = load_recipe("en").segmenter.text[0].skip_every or 1, random.Random(seed)
    documents = list(
        parser.pipe(chance.sample(list(paragraphs_of(folder))[step - 1 :: step], PARAGRAPHS))
    )
    pairs = [pair for document in documents for pair in pairwise(document)]
    for one, other in chance.sample(pairs, BOUNDARIES):
        print(f"{one.text[-45:]} ¶ {other.text[:35]}")
    words = [w for document in documents for s in document for w in s.words if _is_inflected(w)]
    print(*(f"{word.form}>{word.lemma}" for word in chance.sample(words, LEMMAS)))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("command", choices=("cases", "validate", "sample"))
    options.add_argument("paths", type=Path, nargs="*", help="treebanks, or the folder of text")
    options.add_argument("-m", "--model", default="en")
    options.add_argument("--seed", type=int, default=1)
    arguments = options.parse_args()
    parser = Parser.from_pretrained(arguments.model)
    if arguments.command == "cases":
        cases(parser)
    for path in arguments.paths:
        if arguments.command == "validate":
            validate(parser, path)
        else:
            sample(parser, path, arguments.seed)


if __name__ == "__main__":
    main()

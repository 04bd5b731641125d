"""How models do on disfluent speech: `python -m evaluation.disfluencies COMMAND`.

`tagger DATA` trains a `bio` task for reparanda on the data and encoder of `fr-speech`, and scores
it as `evaluate` scores a parser. `cases` scores the model-written cases in `disfluencies.tsv`.
`dropped TREEBANK` counts the words that the fluent text loses and the gold tree keeps.
"""

import argparse
from pathlib import Path

from evaluation.training import trained
from joint_parser import Parser
from joint_parser.corpus.disfluencies import disfluent, reparanda
from joint_parser.corpus.writers import render
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.score import Score
from joint_parser.tasks import annotations, make_tasks
from joint_parser.tasks.column import Column
from joint_parser.training.recipe.load import load_recipe

CASES = Path(__file__).with_name("disfluencies.tsv")
COLUMN = Column("MISC:Reparandum")


def tagger(data: Path, folder: Path, settings: list[str]) -> None:
    recipe = load_recipe("fr-speech")
    folder.mkdir(parents=True, exist_ok=True)
    for part, corpora in {"train": recipe.train, "dev": recipe.dev}.items():
        sentences = [s for corpus in corpora for s in read_corpus(str(data / corpus.source))]
        for sentence in sentences:
            ids = reparanda(sentence)
            COLUMN.write(
                sentence, ["OBI"[(w.id in ids) * (1 + (w.id - 1 in ids))] for w in sentence.words]
            )
        (folder / part).write_text("".join(render(sentences)), "utf-8")
    keys = [
        f"extra_tasks.reparandum={{type: bio, column: '{COLUMN.name}'}}",
        "optimizer.warmup=0.25",
    ]
    keys += [f"weights.{task.name}=0" for task in annotations(make_tasks({}))]
    keys += ["disfluencies.rate=0", "segmenter.epochs=1", *settings]
    parser = trained(
        "fr-speech", folder / "model", train=folder / "train", dev=folder / "dev", set=keys
    )
    for corpus in recipe.dev:
        gold = read_corpus(str(data / corpus.source.replace("-dev.", "-test.")))
        wanted = {(n, id_) for n, sentence in enumerate(gold) for id_ in reparanda(sentence)}
        parsed = enumerate(parser.parse_sentences(gold))
        found = {(n, w.id) for n, s in parsed for w in s.words if w.extra["reparandum"] != "O"}
        print(f"{corpus.name}: F1 {Score(len(wanted & found), len(wanted), len(found)).f1:.2f}")


def cases(parser: Parser) -> None:
    every, right = [line.split("\t") for line in CASES.read_text("utf-8").splitlines()], 0
    for spoken, fluent in every:
        found = " ".join(filter(None, (sentence.fluent_text for sentence in parser(spoken))))
        right += found == fluent
        if found != fluent:
            print(f"wrong: {spoken!r} gives {found!r}")
    print(f"{right} of {len(every)} right")


def dropped(parser: Parser, treebank: Path) -> None:
    gold = read_corpus(str(treebank))
    pairs = zip(gold, parser.parse_sentences(gold), strict=True)
    lost, words = (
        sum(len(disfluent(b) - disfluent(a)) for a, b in pairs),
        sum(len(s.words) for s in gold),
    )
    print(f"{lost} of {words:,} words: {1000 * lost / words:.2f} in 1,000")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("command", choices=("tagger", "cases", "dropped"))
    options.add_argument("path", type=Path, nargs="?", default=Path())
    options.add_argument("-m", "--model", default="models/en-roles")
    options.add_argument("-o", "--output", type=Path, default=Path("models/reparanda"))
    options.add_argument("--set", action="append", default=[], help="for the tagger's recipe")
    arguments = options.parse_args()
    if arguments.command == "tagger":
        tagger(arguments.path, arguments.output, arguments.set)
    elif arguments.command == "cases":
        cases(Parser.from_pretrained(arguments.model))
    else:
        dropped(Parser.from_pretrained(arguments.model), arguments.path)


if __name__ == "__main__":
    main()

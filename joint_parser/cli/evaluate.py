"""Score predictions or models against gold files, each task apart."""

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from joint_parser.cli.launch import Load, lead
from joint_parser.cli.options import add_runtime, table
from joint_parser.corpus.reading import read_corpus
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import mark_expressions
from joint_parser.errors import InputError, JointParserError
from joint_parser.files import open_output
from joint_parser.scoring.evaluation import MEASURES, evaluate

if TYPE_CHECKING:
    from joint_parser.parser import Parser


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", nargs="*", help="annotated files")
    systems = parser.add_mutually_exclusive_group(required=True).add_argument
    systems("--predicted", metavar="FILE", nargs="+", action="extend", help="one for each GOLD")
    systems("-m", "--model", nargs="+", action="extend", help="each parses every GOLD")
    parser.add_argument("--seen", metavar="FILE", help="training data, to tell seen expressions")
    parser.add_argument("--raw", action="store_true", help="models start from the text, not words")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_runtime(parser)


def run(arguments: argparse.Namespace) -> None:
    lead(arguments, lambda load: _evaluate(arguments, load))


def _evaluate(arguments: argparse.Namespace, load: Load) -> None:
    if not arguments.gold and len(arguments.model or ()) > 1:
        # In `-m en GOLD`, the option has taken the files too.
        arguments.model, arguments.gold = arguments.model[:1], arguments.model[1:]
    if not arguments.gold:
        raise JointParserError(
            "no gold file; write: evaluate GOLD --predicted FILE, or GOLD -m MODEL"
        )
    seen = read_corpus(arguments.seen, arguments.encoding) if arguments.seen else None
    results = []
    for names, gold, predicted, relations in _pairs(arguments, load):
        annotated = any(word.mwe for sentence in gold for word in sentence.words)
        if relations and not annotated:
            for sentence in (*gold, *(s for s in seen or () if not s.knows_expressions)):
                mark_expressions(sentence, relations)
        evaluation = evaluate(gold, predicted, seen)
        derived = f"relations {', '.join(relations)}" if relations else None
        results.append(
            {
                "gold": names[0],
                "system": names[1],
                "scores": {name: score.as_dict() for name, score in evaluation.scores.items()},
                "expressions": {
                    kind: {name: score.as_dict() for name, score in part.items()}
                    for kind, part in evaluation.expressions.items()
                },
                "gold_expressions_from": "annotation" if annotated else derived,
                "model_expressions_from": (derived or "annotation") if arguments.model else None,
            }
        )
    with open_output(None) as stream:
        text = (
            json.dumps(results, indent=1) + "\n"
            if arguments.json
            else "\n".join(map(_report, results))
        )
        stream.write(text.encode(errors="replace").decode())  # a file's name may not be Unicode


def _pairs(
    arguments: argparse.Namespace, load: Load
) -> Iterator[tuple[tuple[str, str], list[Sentence], list[Sentence], list[str] | None]]:
    """The names, gold and prediction of each pair, and the relations that a model learned from."""

    def read(name: str) -> list[Sentence]:
        if not (sentences := read_corpus(name, arguments.encoding)):
            raise InputError("the file holds no sentences to score", name)
        return sentences

    golds = [(name, read(name)) for name in arguments.gold]
    for model in arguments.model or ():
        parser = load(model)
        for name, gold in golds:
            predicted = _predict(parser, gold, arguments.raw)
            relations = parser._model.config.expression_relations
            yield (name, model), [sentence.copy() for sentence in gold], predicted, relations
    if files := arguments.predicted:
        if arguments.raw:
            raise JointParserError("--raw is for models; files are aligned by their text anyway")
        if len(golds) not in (1, len(files)):
            raise JointParserError(
                f"{len(golds)} gold files and {len(files)} predicted; give one for each gold file"
            )
        for (name, gold), file in zip(golds * (len(files) // len(golds)), files, strict=True):
            yield (name, file), gold, read(file), None


def _predict(parser: "Parser", gold: list[Sentence], raw: bool) -> list[Sentence]:
    from joint_parser.text.raw import paragraphs

    if raw:
        documents = parser.pipe(text for text, _ in paragraphs(gold))
        return [sentence for document in documents for sentence in document]
    return list(parser._analyse(sentence.copy() for sentence in gold))


def _report(result: dict[str, Any]) -> str:
    def row(name: str, score: dict[str, float] | None) -> list[str]:
        if score is None or not score["gold"]:
            return [name, "", "", "absent", ""]
        figures = (f"{score[key]:.2f}" for key in ("precision", "recall", "f1"))
        return [name, *figures, str(score["gold"])]

    rows = [["Measure", "Precision", "Recall", "F1", "Gold"]]
    rows += [row(name, result["scores"].get(name)) for name in MEASURES]
    for kind, part in result["expressions"].items():
        rows += [[""] * 5, [f"MWE by {kind}", *[""] * 4]]
        rows += [row(f"  {name}", score) for name, score in part.items()]
    notes = [
        f"The {side}'s expressions come from the {source}.\n"
        for side in ("gold", "model")
        if (source := result[f"{side}_expressions_from"]) not in (None, "annotation")
    ]
    return f"{result['system']} on {result['gold']}\n{''.join(notes)}\n{table(rows, numeric=True)}"

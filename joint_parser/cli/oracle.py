"""Derive a treebank with the oracle, and count what its actions rebuild."""

import argparse
import json
from dataclasses import asdict
from typing import Any

from joint_parser.cli.options import add_system
from joint_parser.corpus.readers import read_corpus
from joint_parser.corpus.trees import EXPRESSION_RELATIONS, mark_expressions, tree_errors
from joint_parser.files import open_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CoNLL-U or a relative; - is standard input")
    add_system(parser)
    parser.add_argument("--trace", action="store_true", help="show every step")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    from joint_parser.display.text import table, visible
    from joint_parser.transitions import find_system
    from joint_parser.transitions.oracles.replay import Step, coverage, trace, traceable

    pseudo_projective = arguments.pseudo_projective
    system = find_system(arguments.system, arguments.root, arguments.oracle, pseudo_projective)
    sentences = read_corpus(arguments.file, arguments.encoding)
    annotated = any(word.mwe for sentence in sentences for word in sentence.words)
    for sentence in sentences:
        for error in tree_errors(sentence):
            raise error
        if not annotated:
            mark_expressions(sentence, EXPRESSION_RELATIONS)
    source = "annotation" if annotated else f"relations {', '.join(EXPRESSION_RELATIONS)}"
    result: dict[str, Any] = asdict(coverage(system, sentences, pseudo_projective))
    result["expressions_from"] = source
    if arguments.trace:
        sentences = [traceable(system, sentence, pseudo_projective) for sentence in sentences]
    with open_output(None) as stream:
        if arguments.json:
            if arguments.trace:
                result["traces"] = [[asdict(step) for step in trace(system, s)] for s in sentences]
            print(json.dumps(result, indent=1, ensure_ascii=False), file=stream)
        elif arguments.trace:
            for sentence in sentences:
                steps = [Step.TITLES, *(step.cells for step in trace(system, sentence))]
                print(f"# {visible(sentence.text)}\n{table(steps)}", file=stream)
        else:
            rows = (result | result["actions"]).items()
            stream.write(table([(k.replace("_", " "), str(v)) for k, v in rows if k != "actions"]))

"""Derive a treebank with the oracle, and count what its actions rebuild."""

import argparse
import json
import os
from dataclasses import asdict
from itertools import repeat
from typing import Any

from joint_parser.cli.options import add_system, check_files
from joint_parser.corpus.nonprojective import projectivize
from joint_parser.corpus.trees import EXPRESSION_RELATIONS, mark_expressions, tree_errors
from joint_parser.documents.treebanks import read_corpus
from joint_parser.errors import JointParserError
from joint_parser.files import open_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CoNLL-U or a relative; - is standard input")
    add_system(parser)
    parser.add_argument("--trace", action="store_true", help="show every step")
    parser.add_argument(
        "--templates", metavar="FILE", help="feature templates; or textbook, or rich"
    )
    parser.add_argument("--svmlight", metavar="OUT", help="write each configuration's features")
    parser.add_argument("--numbering", metavar="EXPORT", help="number them as an earlier OUT does")
    parser.add_argument("--json", action="store_true", help="print JSON")


def _check_options(arguments: argparse.Namespace) -> None:
    if arguments.svmlight and not arguments.templates:
        raise JointParserError("--svmlight needs --templates: a file, textbook or rich")
    if arguments.templates and not (arguments.svmlight or arguments.trace):
        raise JointParserError("--templates needs --svmlight OUT or --trace")
    if arguments.numbering and not arguments.svmlight:
        raise JointParserError("--numbering needs --svmlight OUT")
    if arguments.svmlight == "-":
        raise JointParserError("--svmlight writes three files; give it a name")
    for end in ("", ".features", ".classes") if arguments.svmlight else ():
        files = (name for name in (arguments.file, arguments.templates) if os.path.exists(name))
        check_files(list(files), arguments.svmlight + end)


def run(arguments: argparse.Namespace) -> None:
    from joint_parser.display.text import table, visible
    from joint_parser.linear.svmlight import Instances, export
    from joint_parser.linear.templates import read_templates
    from joint_parser.transitions import find_system
    from joint_parser.transitions.oracles.replay import Step, coverage, trace, traceable

    pseudo_projective = arguments.pseudo_projective
    system = find_system(arguments.system, arguments.root, arguments.oracle, pseudo_projective)
    _check_options(arguments)
    templates = arguments.templates and read_templates(arguments.templates, system)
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
    if arguments.trace and arguments.json:
        result["traces"] = []
    if arguments.trace:
        sentences = [traceable(system, sentence, pseudo_projective) for sentence in sentences]
    elif templates and pseudo_projective:
        sentences = list(map(projectivize, sentences))
    instances = Instances(system, templates, sentences) if templates else None
    if instances and arguments.svmlight:
        result |= export(instances, arguments.svmlight, arguments.numbering)
    seen = instances.features() if instances else repeat(None)
    traces = zip(sentences, seen, strict=False) if arguments.trace else ()
    with open_output(None) as stream:
        if arguments.json:
            for sentence, features in traces:
                steps = [asdict(step) for step in trace(system, sentence)]
                for step, own in zip(steps, features or (), strict=False):
                    step["features"] = own
                result["traces"].append(steps)
            print(json.dumps(result, indent=1, ensure_ascii=False), file=stream)
        elif arguments.trace:
            for sentence, features in traces:
                cells = [Step.TITLES, *(step.cells for step in trace(system, sentence))]
                title, *lines = table(cells).split("\n")[:-1]
                stream.write(f"# {visible(sentence.text)}\n{title}\n")
                for line, own in zip(lines, features or repeat({}), strict=False):
                    stream.writelines(
                        f"    {k} = {visible(' + '.join(v))}\n" for k, v in own.items()
                    )
                    print(line, file=stream)
                print(file=stream)
        else:
            rows = (result | result["actions"]).items()
            stream.write(table([(k.replace("_", " "), str(v)) for k, v in rows if k != "actions"]))

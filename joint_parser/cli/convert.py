"""Convert Penn-style bracketed trees to dependencies."""

import argparse

from joint_parser.cli.options import check_files
from joint_parser.corpus.brackets.convert import convert
from joint_parser.corpus.brackets.head_rules import BUNDLED, HeadRules
from joint_parser.corpus.writers import render
from joint_parser.files import open_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", metavar="BRACKETS", nargs="*", default=["-"], help="default: standard input")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--head-rules", metavar="FILE", help="in place of the bundled rules")
    add("--show-rules", action="store_true", help="write the bundled rules, to edit")


def run(arguments: argparse.Namespace) -> None:
    from joint_parser.documents.inputs import identified
    from joint_parser.documents.opening import read_lines, source_name

    check_files([*arguments.inputs, *filter(None, [arguments.head_rules])], arguments.output)
    own = arguments.head_rules
    rules = HeadRules(read_lines(own), own) if own else HeadRules()
    with open_output(arguments.output) as stream:
        if arguments.show_rules:
            stream.write(BUNDLED.read_text("utf-8"))
            return
        sentences = (
            s
            for path in arguments.inputs
            for s in convert(read_lines(path, arguments.encoding), source_name(path), rules)
        )
        stream.writelines(render(identified(sentences), "conllu"))

"""Upload a model to the Hugging Face Hub."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="DIR", help="the model's folder")
    add("repo_id", metavar="REPO_ID", help="OWNER/NAME; created if need be")
    add("--private", action="store_true", help="the repository must be private")
    add("--revision", metavar="BRANCH", help="created if need be (default: main)")
    add("--message", help="the commit's message")


def run(arguments: argparse.Namespace) -> None:
    from pathlib import Path

    from joint_parser.model.io.hub import push
    from joint_parser.model.io.saved import SavedModel

    model = SavedModel(Path(arguments.model))
    print(
        push(
            model, arguments.repo_id, arguments.private, arguments.revision, None, arguments.message
        )
    )

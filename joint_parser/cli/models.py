"""List the bundled models: their languages, tasks and scores, and what is left to download."""

import argparse
import json
import textwrap

from joint_parser.files import open_output
from joint_parser.notices import megabytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    from joint_parser.model.io.catalogue import bundled_models

    models = bundled_models()
    with open_output(None) as stream:
        if arguments.json:
            print(json.dumps([model._asdict() for model in models], indent=1), file=stream)
            return
        for model in models:
            left = model.download_bytes and f"{megabytes(model.download_bytes)} ({model.encoder})"
            rows = {
                "Languages": [", ".join(model.languages)],
                "Tasks": [", ".join(model.tasks)],
                "With --with": [", ".join(model.optional_tasks)],
                "Scores": [f"{value:5.1f}  {name}" for name, value in model.scores.items()],
                "To download": [left or "nothing"],
            }
            print(f"{model.name}: {model.description}", file=stream)
            for title, cells in rows.items():
                lines = [line for cell in cells for line in textwrap.wrap(cell, 64)]
                for number, line in enumerate(lines):
                    print(f"  {'' if number else title:13}{line}", file=stream)
            print(file=stream)

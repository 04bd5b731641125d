"""Train a model from a recipe."""

import argparse
from pathlib import Path

from joint_parser.cli.launch import join_group


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recipe", metavar="RECIPE", help="a YAML file, or a bundled name such as multilingual")
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the model's folder")
    for part in ("train", "dev"):
        help_ = f"replaces the recipe's {part} data: a file, ud:NAME@RELEASE or dataset:NAME"
        add(f"--{part}", metavar="FILE", action="extend", nargs="+", help=help_)
    add(
        "--data-dir",
        metavar="DIR",
        type=Path,
        default=Path(),
        help="where the recipe's paths start",
    )
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="change a key; repeatable")
    add("--from", dest="from_model", metavar="MODEL", help="a trained model to fine-tune")
    add("--resume", action="store_true", help="continue the run in DIR")
    add("--device", metavar="D", help="such as cpu, mps or cuda:1 (default: a GPU if any)")


def run(arguments: argparse.Namespace) -> None:
    from joint_parser import train

    join_group()
    keys = ("train", "dev", "data_dir", "set", "from_model", "resume", "device", "encoding")
    options = {key: getattr(arguments, key) for key in keys}
    train(arguments.recipe, arguments.output, **options)

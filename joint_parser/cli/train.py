"""Train a model from a recipe."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recipe", metavar="RECIPE", help="a YAML file, or a bundled name: small, multilingual, en")
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the model's folder")
    for part in ("train", "dev"):
        help_ = f"a corpus in place of the recipe's {part} data; repeatable"
        add(f"--{part}", metavar="FILE", action="extend", nargs="+", help=help_)
    add(
        "--data-dir",
        metavar="DIR",
        type=Path,
        default=Path(),
        help="where the recipe's paths start",
    )
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="change a key; repeatable")
    add("--resume", action="store_true", help="continue the run in DIR")


def run(arguments: argparse.Namespace) -> None:
    from joint_parser.training.corpora import load_corpora
    from joint_parser.training.output import check_free
    from joint_parser.training.recipe import Corpus, load_recipe

    def given(names: list[str] | None) -> list[Corpus]:
        # A file on the command line is relative to the working folder, not to --data-dir.
        moved = arguments.data_dir != Path()
        return [Corpus(path=str(Path(name).absolute()) if moved else name) for name in names or ()]

    recipe = load_recipe(arguments.recipe, arguments.set)
    if arguments.train:  # the recipe's dev data belongs to the recipe's training data
        recipe.train, recipe.dev = given(arguments.train), []
    recipe.dev = given(arguments.dev) or recipe.dev
    check_free(arguments.output, arguments.resume)
    corpora = load_corpora(recipe, arguments.data_dir, arguments.encoding)

    from joint_parser.training.trainer import Trainer

    Trainer(recipe, corpora, arguments.output).run()

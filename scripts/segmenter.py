"""Train only a recipe's segmenter: `python -m scripts.segmenter RECIPE DATA FILE`.

It does not depend on the encoder, so this gives the file that the whole run would save.
"""

import argparse
from pathlib import Path

from joint_parser.jit import stop_interpreting
from joint_parser.model.io.tensors import save_tensors
from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.segmenter.selection import choose_segmenter

if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("recipe")
    options.add_argument("data", type=Path)
    options.add_argument("output", type=Path)
    arguments = options.parse_args()
    stop_interpreting()
    recipe = load_recipe(arguments.recipe)
    corpora = load_corpora(recipe, arguments.data)
    save_tensors(arguments.output, *choose_segmenter(recipe, corpora, None))

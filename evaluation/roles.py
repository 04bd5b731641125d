"""Give a treebank PropBank's roles: `python -m evaluation.roles TREEBANK SPANS > GOLD`.

`evaluate` would take the spans' heads from the system's own trees. These are the gold trees'.
"""

import argparse
import sys

from joint_parser import read_treebank
from joint_parser.corpus import misc
from joint_parser.corpus.roles import ROLES, attach_spans
from joint_parser.corpus.writers import render


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank")
    options.add_argument("spans")
    arguments = options.parse_args()
    trees = {sentence.sent_id: sentence for sentence in read_treebank(arguments.treebank)}
    for sentence in read_treebank(arguments.spans):
        attach_spans(sentence, tree := trees[sentence.sent_id])
        for word, own in zip(tree.words, sentence.words, strict=True):
            word.misc = misc.put(word.misc, ROLES, misc.get(own.misc, ROLES))
        sys.stdout.writelines(render([tree], "conllu"))


if __name__ == "__main__":
    main()

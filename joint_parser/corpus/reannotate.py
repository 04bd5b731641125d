"""Keeping a re-parsed treebank consistent with its new analysis."""

from joint_parser.corpus import misc
from joint_parser.corpus.columns import RESTATING, Layout
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import CONFIDENCE_KEYS, RANK, SCORE

_COMMENTS = ("# mwe =", RANK, SCORE)


def drop_stale(sentence: Sentence) -> None:
    """Before parsing: drop whatever restates the old tree and expressions."""
    layout = sentence.layout
    if not RESTATING.isdisjoint(layout.extra):
        kept = tuple(name for name in layout.columns if name not in RESTATING)
        sentence.layout = Layout.declaring(kept)
    sentence.comments = [line for line in sentence.comments if not line.startswith(_COMMENTS)]
    for word in sentence.words:
        if word.misc:
            word.misc = misc.put(misc.with_expression_codes(word.misc, None), misc.CITATION, None)
            for key in CONFIDENCE_KEYS if "Conf=" in (word.misc or "") else ():
                word.misc = misc.put(word.misc, key, None)
        if word.cells:
            word.cells = {name: word.cells.get(name, "_") for name in sentence.layout.extra}


def repeat_tree(sentence: Sentence, has_graph: bool = False) -> None:
    """After parsing: an empty node is valid only if every sentence of its file has DEPS."""
    for word in () if has_graph else sentence.words:
        word.deps_column = None if word.head is None else f"{word.head}:{word.deprel or 'dep'}"
    if sentence.empty_nodes:  # new ones, since a sentence's copies share them
        root = next((word.id for word in sentence.words if word.head == 0), None)
        deps = {"DEPS": f"{root}:dep" if root else "_"}
        sentence.empty_nodes = [n._replace(cells=n.cells | deps) for n in sentence.empty_nodes]
    for alternative in sentence.alternatives:
        repeat_tree(alternative, has_graph)

"""The sentences are model-labelled."""

import pytest

from joint_parser.corpus.roles import attach_spans, role_arcs
from joint_parser.errors import InputError
from tests.support import read_string, sentence

TREE = (
    "The/DET/2/det cat/NOUN/3/nsubj tried/VERB/0/root to/PART/5/mark eat/VERB/3/xcomp it/PRON/5/obj"
)
ARCS = [[], [(3, "ARG0"), (5, "ARG0")], [(0, "V")], [], [(0, "V"), (3, "ARG1")], [(5, "ARG1")]]
SPANS = [
    "The DT (TOP(S(NP* - - (ARG0* (ARG0*",
    "cat NN *) - - *) *)",
    "tried VBD (VP* try try.01 (V*) *",
    "to TO (S(VP* - - (ARG1* *",
    "eat VB (VP* eat eat.01 * (V*)",
    "it PRP (NP*)))))) - - *) (ARG1*)",
]
HEADS = ["_ _ _", "_ ARG0 ARG0", "try.01 V _", "_ _ _", "eat.01 ARG1 V", "_ _ ARG1"]


def universal_propositions(comment=""):
    lines = str(sentence(TREE)).strip().split("\n")
    rows = ["\t".join([line, *own.split()]) for line, own in zip(lines, HEADS, strict=True)]
    return comment + "\n".join(rows) + "\n\n"


@pytest.mark.parametrize("layout", ["{n}\t{row}", "nw/doc.xml   0   {n}   {row}"])
def test_spans_go_to_their_heads_in_the_tree(layout):
    rows = [
        layout.format(n=n, row=row.replace(" ", layout[3] if "\t" in layout else "  "))
        for n, row in enumerate(SPANS)
    ]
    (read,) = read_string("#begin document\n" + "\n".join(rows) + "\n\n#end document\n")
    attach_spans(read, sentence(TREE))
    assert list(map(role_arcs, read.words)) == ARCS


def test_universal_propositions_and_the_words_of_arguments():
    read, unlabelled = read_string(
        universal_propositions() + universal_propositions("# propbank = no-up\n")
    )
    assert list(map(role_arcs, read.words)) == ARCS and "Roles=?" in unlabelled.words[1].misc
    assert [(p.word.form, [(a.role, str(a)) for a in p.arguments]) for p in read.predicates] == [
        ("tried", [("ARG0", "The cat"), ("ARG1", "to eat it")]),
        ("eat", [("ARG0", "The cat"), ("ARG1", "it")]),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\n".join(f"1 {row}" for row in SPANS).replace("*) (ARG1*)", "* (ARG1*)"),
            "text:1: the span ARG1 never closes",
        ),
        ("d 0 0 [WORD] VB (TOP(VP*)) go go.01 (V*)", "withheld"),
        (
            universal_propositions().replace("\tARG0\tARG0", "\tARG0"),
            "2 predicates, but word 2 has 1",
        ),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_string(text)

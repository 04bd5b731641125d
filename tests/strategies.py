"""Hypothesis strategies."""

from hypothesis import strategies as st

from joint_parser import Sentence, Word


@st.composite
def annotated(draw, longest=12):
    """Any tree, crossing arcs and all, with any set of expressions."""
    length = draw(st.integers(1, longest))
    order = draw(st.permutations(range(1, length + 1)))
    heads = {word: draw(st.sampled_from(order[:i])) if i else 0 for i, word in enumerate(order)}
    label = st.sampled_from("abc")
    words = [
        Word(
            i, f"w{i}", upos=draw(label), head=heads[i], deprel=draw(label) if heads[i] else "root"
        )
        for i in range(1, length + 1)
    ]
    ids = st.sets(st.integers(1, length), min_size=1, max_size=4).map(lambda s: tuple(sorted(s)))
    built = Sentence(words)
    built.set_expressions(sorted(draw(st.sets(st.tuples(ids, label), max_size=5))))
    return built

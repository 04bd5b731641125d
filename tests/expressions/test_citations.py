from joint_parser.expressions.citations import learn_citations
from tests.support import sentence


def use(spec):
    """From words written as `form/UPOS/lemma`, which are all one expression."""
    items = [item.split("/") for item in spec.split()]
    made = sentence(
        " ".join(f"{form}/{tag}/_/_" for form, tag, _ in items),
        (tuple(range(1, len(items) + 1)), "X"),
    )
    for word, item in zip(made.words, items, strict=True):
        word.lemma = item[2]
    return made


def test_the_verb_and_whatever_varies_are_lemmatised_in_the_commonest_order():
    uses = [
        "The/DET/the beans/NOUN/bean spilled/VERB/spill",
        "Spilled/VERB/spill the/DET/the beans/NOUN/bean",
        "spilled/VERB/spill the/DET/the BEANS/NOUN/bean",
        "hot/ADJ/hot dogs/NOUN/dog",
        "hot/ADJ/hot dog/NOUN/dog",
        "United/ADJ/United States/PROPN/State",
    ]
    citations = learn_citations(map(use, uses)).values()
    assert sorted(citations) == ["United States", "hot dog", "spill the beans"]

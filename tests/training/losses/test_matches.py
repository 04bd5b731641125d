"""Only the lexicon and the subject tell an idiom here: no noun is in two sentences."""

import shutil

import pytest

from joint_parser import Parser
from joint_parser.model.io.saved import SavedModel
from tests.conftest import trained_once
from tests.support import STILL, analysis, sentence, settings_of, toy_treebank, write

pytestmark = pytest.mark.slow

# They differ only deep inside, where the encoder does not see it, so none is learned by heart.
NOUNS = [f"{'x' * 70}{a}{b}{'x' * 70}" for a in "bdfgklmprst" for b in "abcdefghijkl"]
TAUGHT, NEW = NOUNS[:120], NOUNS[120:]


def use(who, noun, category=None):
    spec = f"{who}/PRON/2/nsubj found/VERB/0/root a/DET/4/det {noun}/NOUN/2/obj ./PUNCT/2/punct"
    made = sentence(spec, *[((2, 3, 4), category)] * bool(category))
    for word in made.words:
        word.mwe = None if category and word.mwe == "*" else word.mwe
    return made


@pytest.fixture(scope="module")
def model(run_folder, toy_model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lexicon")
    kinds = {noun: ("idiom", "noise")[at % 3 == 0] for at, noun in enumerate(NOUNS)}
    (folder / "list.tsv").write_text(
        "".join(f"found a {n}\t{k}\n" for n, k in kinds.items()), "utf-8"
    )
    partial = [
        use(who, noun, "VID" if (who, kinds[noun]) == ("She", "idiom") else "NotMWE")
        for at, noun in enumerate(TAUGHT)
        for who in [("She", "We")[at % 4 == 0]]
    ]
    whole = write(folder / "whole", toy_treebank(), "cupt")
    data = ["--train", whole, write(folder / "partial", partial, "cupt"), "--dev", whole]
    keys = settings_of(
        lexicon=folder / "list.tsv",
        epochs=24,
        dropout=0,
        masking=0,
        encoder_dropout=0,
        optimizer="{head_rate: 0.002, encoder_rate: 0.0002}",
        segmenter="{epochs: 0}",
    )
    trained = trained_once(run_folder / "lexicon-model", *data, "--from", toy_model, *keys)
    shutil.rmtree(folder)  # the model has its own copy
    return trained


def parsed(parser, who):
    return parser.parse_words([[word.form for word in use(who, noun).words] for noun in NEW])


def test_entries_that_no_sentence_had_are_weighed_by_their_kind_and_context(model):
    parser = Parser.from_pretrained(model)
    found = [
        [(e.ids, e.category, e.citation) for e in s.expressions] for s in parsed(parser, "She")
    ]
    assert found == [
        [((2, 3, 4), "VID", f"found a {n}")] * (at % 3 > 0) for at, n in enumerate(NEW)
    ]
    assert not any(s.expressions for s in parsed(parser, "We"))


@pytest.mark.parametrize(
    "options", [{"beam": 4}, {"n_best": 2}, {"confidence": True}, {"decoder": "mst"}]
)
def test_every_search_and_back_end_has_the_matches(model, options):
    parser = Parser.from_pretrained(model, backend="torch").with_options(**options)
    assert analysis(parsed(parser, "She")) == analysis(parsed(Parser.from_pretrained(model), "She"))
    if "confidence" in options:
        assert max(e.confidence for s in parsed(parser, "She") for e in s.expressions) > 0.5


def test_fine_tuning_keeps_the_lexicon_unless_told_otherwise(model, train):
    options = ["--from", model, *STILL, *settings_of(segmenter="{epochs: 0}")]
    kept = train(toy_treebank(), *options)
    assert sum(len(s.expressions) for s in parsed(Parser.from_pretrained(kept), "She")) == 8
    dropped = SavedModel(train(toy_treebank(), *options, "--set", "lexicon=[]", name="bare"))
    citations = set(dropped.vocabulary.entries.citations)
    assert f"found a {TAUGHT[1]}" in citations and f"found a {NEW[1]}" not in citations

import numpy as np
import pytest

from joint_parser.expressions.pointer_evidence import Lexicon
from joint_parser.model.features.subwords import MAX_SUBWORDS, Featurizer
from joint_parser.model.nn.encoder import pretrained_tokenizer
from tests.support import sentence

ENCODERS = [
    "sentence-transformers/all-MiniLM-L6-v2",
    "FacebookAI/roberta-base",
    "FacebookAI/xlm-roberta-base",
]


@pytest.fixture(scope="module", params=ENCODERS)
def tools(request):
    tokenizer, framing = pretrained_tokenizer(request.param)
    return tokenizer, framing, Featurizer(tokenizer, framing)


def test_words_get_the_subwords_that_they_have_in_running_text(tools):
    tokenizer, _, featurizer = tools
    words = ["Linguists", "parse", "unbelievably", "well"]
    subwords = featurizer.batch([featurizer.forms(words)]).subwords
    assert subwords.tolist() == [tokenizer.encode(" " + " ".join(words)).ids]


def test_odd_words_have_subwords_and_none_is_special(tools):
    _, framing, featurizer = tools
    odd = [
        "[SEP]",
        "[MASK]",
        "<s>",
        "a</s>",
        "<pad>",
        "<mask>",
        "\u200b",
        "\x00",
        "\ue000",
        "ab" * 50_000,
    ]
    for form in featurizer.forms(odd):
        assert 1 <= len(form.subwords) <= MAX_SUBWORDS
        assert not {*framing.prefix, *framing.suffix, framing.pad, framing.mask} & set(
            form.subwords
        )


def test_every_subword_of_a_long_sentence_is_read_with_context(tools):
    _, framing, featurizer = tools
    sentences = [featurizer.forms([str(7 * i) for i in range(size)]) for size in (3, 900)]
    inputs = featurizer.batch(sentences)
    assert inputs.subwords.shape[1] == framing.window
    expected = [subword for made in sentences for form in made for subword in form.subwords]
    assert inputs.subwords.ravel()[inputs.positions].tolist() == expected
    columns = inputs.positions[60:-60] % framing.window
    assert np.minimum(columns, framing.window - columns).min() > 30


def test_the_lexicon_spans_gaps_and_leaves_a_sentence_out_in_training():
    taught = sentence("give/_/_/_ up/_/_/_", ((1, 2), "VPC"))
    lexicon = Lexicon.learn([taught])
    evidence = lexicon.evidence([sentence("give/_/_/_ it/_/_/_ up/_/_/_")])
    assert np.argwhere(evidence).tolist() == [[2, 2]]
    assert lexicon.evidence([taught]).any()
    assert not lexicon.evidence([taught], leave_out=True).any()

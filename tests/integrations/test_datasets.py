import datasets
import pytest

from joint_parser import JointParserError, parse_batch

TEXTS = ["", None, "She looked the word up. He left.", "No."]


def test_every_batch_has_one_schema_and_the_parsers_analysis(parser):
    table = datasets.Dataset.from_dict({"n": range(4), "text": TEXTS})
    mapped = table.map(parse_batch, batched=True, batch_size=2, fn_kwargs={"parser": parser})
    assert list(mapped["n"]) == [0, 1, 2, 3] and list(mapped["sentences"])[:2] == [[], []]
    first, expected = mapped[2]["sentences"][0], parser(TEXTS[2]).sentences[0]
    assert [(w["form"], w["head"], w["start"]) for w in first["words"]] == [
        (w.form, w.head, w.start) for w in expected.words
    ]
    assert [e["words"] for e in first["expressions"]] == [[2, 5]]
    frames = table.to_pandas()
    for batch in (table[:2], {"text": frames["text"].to_numpy()}, frames):
        assert parse_batch(batch, parser)["sentences"].type == mapped.data["sentences"].type
    with pytest.raises(JointParserError, match="column 'body'.*It has 'n', 'text'"):
        parse_batch(table[:], parser, text_field="body")

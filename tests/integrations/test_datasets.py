import shutil
from functools import partial

import datasets
import pytest

from joint_parser import JointParserError, Parser, parse_batch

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


@pytest.mark.parametrize("streaming", [False, True])
def test_map_removes_columns_and_streams(parser, streaming):
    table = datasets.Dataset.from_dict({"n": range(4), "text": TEXTS})
    source = table.to_iterable_dataset() if streaming else table
    mapped = source.map(partial(parse_batch, parser=parser), batched=True, remove_columns="text")
    expected = parse_batch(table[:], parser).drop_columns("text").to_pylist()
    assert list(mapped) == expected and expected[2]["sentences"]


def test_a_map_notices_that_the_named_model_has_changed(toy_model, tmp_path):
    datasets.Dataset.from_dict({"text": ["She looked the word up."]}).save_to_disk(
        tmp_path / "data"
    )
    found, options = [], {"batched": True, "fn_kwargs": {"parser": str(tmp_path / "model")}}
    for model in (toy_model, "en"):
        shutil.rmtree(tmp_path / "model", ignore_errors=True)
        Parser.from_pretrained(model).save_pretrained(tmp_path / "model")
        (row,) = datasets.load_from_disk(tmp_path / "data").map(parse_batch, **options)
        found.append(row["sentences"][0]["expressions"][0]["category"])
    assert found == ["VPC", "V.VPC.full"]

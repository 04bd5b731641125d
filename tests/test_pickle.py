import multiprocessing
import pickle
import shutil

import datasets
import pytest

from joint_parser import JointParserError, Parser
from joint_parser.model.io.saved import BUNDLED

TEXTS = ["She looked the word up.", "He gave up.", "", "Dogs bark. Cats don't."]


def test_a_parser_works_in_a_pool(parser):
    expected = [str(parser(text)) for text in TEXTS]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert list(map(str, pool.map(parser, TEXTS))) == expected


def test_a_parser_works_in_datasets_map_and_is_cached(parser):
    def annotate(rows):
        return {"conllu": [str(document) for document in parser.pipe(rows["text"])]}

    table = datasets.Dataset.from_dict({"text": TEXTS})
    mapped = table.map(annotate, batched=True, num_proc=2)
    assert list(mapped["conllu"]) == [str(parser(text)) for text in TEXTS]
    assert pickle.dumps(parser) == pickle.dumps(Parser.from_pretrained("en"))


def test_a_pickle_notices_that_its_model_has_changed(tmp_path):
    folder = shutil.copytree(BUNDLED / "en", tmp_path / "model")
    pickled = pickle.dumps(Parser.from_pretrained(folder))
    with (folder / "config.json").open("a") as file:
        file.write("\n")
    with pytest.raises(JointParserError, match="has changed"):
        pickle.loads(pickled)

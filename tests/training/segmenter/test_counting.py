"""What a segmenter learns by counting, and which rules a treebank turns off."""

import gzip

import pytest

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.errors import InputError
from joint_parser.segmenter.monolingual import Segmenter
from joint_parser.segmenter.tokenize import from_text
from joint_parser.training.data.unlabelled import Texts
from joint_parser.training.recipe.schema import Text
from joint_parser.training.segmenter.trainer import Data, train_segmenter
from tests.support import toy_treebank

NAMES = ["Anna", "Bert", "Carl", "Dora"]


def test_abbreviations_come_from_unlabelled_text_in_any_language():
    text = [f"Wir sahen Ing. {name} heute. Wir sahen {name} gestern." for name in NAMES]
    arrays, settings = train_segmenter(Data(toy_treebank(), text), 1, 1)
    assert list(settings.abbreviations) == ["Ing"]
    found = list(from_text(["Wir sahen Ing. Dora heute. Wir sahen"], Segmenter(arrays, settings)))
    assert any("Ing. Dora" in s.text for s in found) and found[-1].text.startswith("Wir")


@pytest.mark.parametrize(("words", "agrees"), [(["$", "5"], True), (["$5"], False)])
def test_a_treebank_turns_off_a_rule_that_it_contradicts(words, agrees):
    made = Sentence(
        [Word(i, form) for i, form in enumerate(["Pay", *words], 1)], ["# text = Pay $5"]
    )
    assert ("currencies" in train_segmenter(Data([made] * 10), 1, 1)[1].weights) == agrees


def test_text_comes_from_a_folder_and_may_be_optional(tmp_path, caplog):
    (tmp_path / "a.txt.gz").write_bytes(gzip.compress(b"One\r\ntwo.\r\n\r\nUnseen.\n\nThree."))
    texts = [Text(path=".", skip_every=2, name="Mine"), Text(path="none", optional=True)]
    read = Texts(texts, tmp_path, None, "less is learned")
    assert list(read) == ["One two.", "Three."] and [c.name for c in read.credits] == ["Mine"]
    assert "has no text" in caplog.text
    with pytest.raises(InputError, match="none: no text there"):
        Texts([Text(path="none")], tmp_path, None, "")

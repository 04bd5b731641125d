import pytest

from joint_parser.arrays import NONE
from joint_parser.errors import InputError
from joint_parser.training.data import magpie
from joint_parser.training.data.partial import Verdicts, set_aside_rejected
from tests.support import SHARED, needs_shared, read_string


def test_only_the_marked_candidates_are_known():
    codes = ["1:NotMWE", "1", "2:VID", "2", "_", "_", "*"]
    rows = (f"{i}\tw{i}" + "\t_" * 8 + f"\t{code}\n" for i, code in enumerate(codes, 1))
    (made,) = read_string("".join(rows))
    set_aside_rejected(made)
    assert [(e.ids, e.category) for e in made.expressions] == [((3, 4), "VID")]
    candidates = {(1, 2): 0, (3, 4): 1, (5, 6): NONE, (2, 5): NONE, (6, 7): 0, (3, 4, 5): 0}
    assert {ids: Verdicts(made)(frozenset(ids)) for ids in candidates} == candidates


def test_magpies_spans_get_their_articles_and_lose_their_slots(tmp_path):
    rows = [
        "Then the old man kicked the bucket, sadly.\t0 0 0 0 1 0 1 0\tkick the bucket\tfigurative",
        "She was only pulling my leg again.\t0 0 0 1 1 1 0\tpull your leg\tfigurative",
        "The cat sat on the fence all night.\t0 0 0 1 0 1 0 0\ton the fence\tliteral",
    ]
    (path := tmp_path / "rows.tsv").write_text("\n".join(rows))
    sentences = magpie.read_magpie(path, "all-idioms", None, "en")
    assert sorted((str(e), e.category, e.citation) for s in sentences for e in s.expressions) == [
        ("kicked the bucket", "V.VID", "kick the bucket"),
        ("on the fence", "NotMWE", "on the fence"),
        ("pulling ... leg", "V.VID", "pull one's leg"),
    ]
    assert all(s.labelled_by and s.words[0].mwe is None for s in sentences)
    path.write_text("Two words\t1\tan idiom\tliteral")
    with pytest.raises(InputError, match=r"rows\.tsv:1: expected"):
        magpie.read_uses(path, "train")


@needs_shared
def test_magpies_held_out_idioms_and_sentences_are_not_trained_on():
    path = SHARED / "data/idioms/magpie/inputs.tsv.gz"
    uses = {split: magpie.read_uses(path, split) for split in magpie.SPLITS}
    idioms = [{use.idiom for use in uses[split]} for split in ("train", "dev", "test")]
    assert sum(map(len, idioms)) == len(set.union(*idioms)) and min(map(len, idioms)) > 150
    held = {use.text for split in magpie.SPLITS[1:5] for use in uses[split]}
    assert held.isdisjoint(use.text for use in uses["train"])

import pytest

from joint_parser.arrays import NONE
from joint_parser.errors import InputError
from joint_parser.training.data import idioms, magpie
from joint_parser.training.data.labeller import Labeller
from joint_parser.training.data.partial import (
    Verdicts,
    derive_expressions,
    rename_categories,
    set_aside_rejected,
)
from tests.support import SHARED, needs_shared, read_string, sentence


def test_only_the_marked_candidates_are_known():
    codes = ["1:NotMWE", "1", "2:VID", "2", "_", "_", "*"]
    rows = (f"{i}\tw{i}" + "\t_" * 8 + f"\t{code}\n" for i, code in enumerate(codes, 1))
    (made,) = read_string("".join(rows))
    set_aside_rejected(made)
    assert [(e.ids, e.category) for e in made.expressions] == [((3, 4), "VID")]
    candidates = {(1, 2): 0, (3, 4): 1, (5, 6): NONE, (2, 5): NONE, (6, 7): 0, (3, 4, 5): NONE}
    assert {ids: Verdicts(made, made, "en")(ids, None) for ids in candidates} == candidates


def test_magpies_spans_get_their_articles_and_lose_their_slots(tmp_path):
    rows = [
        "Then the old man kicked the bucket, sadly.\t0 0 0 0 1 0 1 0\tkick the bucket\tfigurative",
        "She was only pulling my leg again.\t0 0 0 1 1 1 0\tpull your leg\tfigurative",
        "The cat sat on the fence all night.\t0 0 0 1 0 1 0 0\ton the fence\tliteral",
    ]
    (path := tmp_path / "rows.tsv").write_text("\n".join(rows))
    sentences = magpie.read_magpie(path, "all-idioms", None, Labeller("en"))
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


def test_a_corpus_of_verbal_expressions_says_nothing_of_others():
    made = sentence("a/X/0/root b/X/1/dep c/X/1/dep d/X/1/dep", ((1, 2, 3), "V.VID"))
    made.marks = ("V",)
    verdicts = Verdicts(made, made, "fr")
    cases = [((1, 2, 3), "N"), ((3, 4), "V.IRV"), ((3, 4), "N"), ((3, 4), None), ((1, 2), "N")]
    assert [verdicts(*case) for case in cases] == [1, 0, NONE, NONE, 0]


def test_a_category_is_renamed_by_the_tag_of_its_head():
    spec = "hot/ADJ/2/amod dog/NOUN/0/root New/ADJ/4/amod York/PROPN/2/nmod a/X/2/dep b/X/5/dep"
    made = sentence(spec, ((1, 2), "N"), ((3, 4), "N"), ((5, 6), "VID"))
    rename_categories(made, {"N/PROPN": "NAME", "VID": "V.VID"})
    assert [own.category for own in made.expressions] == ["N", "NAME", "V.VID"]


def test_relations_give_the_bundled_categories_and_no_verdict_on_an_entry():
    made = sentence(
        "Ann/PROPN/3/nsubj Lee/PROPN/1/flat:name gave/VERB/0/root up/ADP/3/compound:prt "
        "because/ADP/7/case of/ADP/5/fixed 5/NUM/3/obl 000/NUM/7/flat"
    )
    derive_expressions([made])
    made.derived = True
    found = [(own.ids, own.category) for own in made.expressions]
    assert found == [((1, 2), "NAME"), ((3, 4), "V.VPC.full"), ((5, 6), "P")]
    verdicts = Verdicts(made, made, "en")
    assert [verdicts((7, 8), "NAME", listed) for listed in (False, True)] == [0, NONE]


def test_written_uses_take_the_entrys_words_and_category(tmp_path):
    rows = [
        "Expression\tUsage\tSentence",
        "make a decision\tfigurative\tWe [made a decision] at last.",
        "spill the beans\tliteral\tThe cook [spilled] all [the beans] on the stove.",
    ]
    (path := tmp_path / "rows.tsv").write_text("\n".join(rows))
    sentences = idioms.read_idioms(path, "all", None, Labeller("en"), "en")
    assert [(str(e), e.category) for s in sentences for e in s.expressions] == [
        ("made ... decision", "V.LVC.full"),
        ("spilled ... the beans", "NotMWE"),
    ]
    path.write_text("give up\tfigurative\tNothing is marked.")
    with pytest.raises(InputError, match=r"rows\.tsv:1: expected"):
        idioms.read_uses(path, "train")

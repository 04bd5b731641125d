import re

import pytest

from joint_parser.corpus.glossary import CATEGORIES
from joint_parser.expressions.lexicon_files import BUNDLED, bundled_lexicon, patterns_of
from joint_parser.expressions.notation import notation_of
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel


@pytest.fixture(scope="module")
def segmenter():
    return SavedModel(locate("multi")).segmenter()


@pytest.mark.parametrize(
    ("language", "entry", "patterns"),
    [
        ("en", "take sth for granted", ["take <x> for granted"]),
        ("en", "pull sb.'s leg", ["pull <x's> leg"]),
        ("en", "look forward to doing sth", ["look forward to <x>"]),
        ("en", "let sb/sth down", ["let <x> down"]),
        ("en", "keep a (close) watch", ["keep <a> close watch", "keep <a> watch"]),
        ("en", "to give up", ["<verb> give up", "to <other> give up"]),
        ("en", "to date", ["to date"]),
        ("en", "a lot", ["a lot"]),
        ("en", "US dollar", ["US dollar"]),
        ("de", "abgeben", ["abgeben", "ab geben"]),
        ("de", "jdm. einen Korb geben", ["<x> <a> korb geben"]),
        ("de", "am Ende sein", ["an <the> ende sein", "am ende sein"]),
        ("fr", "coup d’œil", ["coup d' oeil", "coup d'oeil"]),
        ("fr", "tenir compte de qqch", ["tenir compte de <x>", "tenir compte"]),
        ("pt", "andar a pé", ["andar <the> pé", "andar a pé"]),
    ],
)
def test_a_dictionarys_notation(segmenter, language, entry, patterns):
    (found,) = notation_of(language).patterns([entry], segmenter)
    assert [own.replace("\t", " ") for own in found if "/" not in own] == patterns


def test_slashes_give_choices_but_not_in_a_unit(segmenter):
    towel, speed = notation_of("en").patterns(
        ["throw in the towel/sponge", "km/h limit"], segmenter
    )
    assert {"throw\tin\t<the>\ttowel", "throw\tin\t<the>\tsponge"} <= {*towel}
    assert all("/" in pattern for pattern in speed)


@pytest.mark.parametrize("language", sorted(path.stem for path in BUNDLED.glob("*.tsv")))
def test_every_bundled_entry_is_cited_plainly_and_can_match(segmenter, language):
    rows = bundled_lexicon(language)
    assert len({row.expression for row in rows}) == len(rows) >= (4000 if language == "en" else 600)
    assert {row.category for row in rows} <= {*CATEGORIES}
    assert not [row for row in rows if re.search(r"[][()/]", row.expression)]
    assert [row.expression for row, _ in patterns_of(rows, language, segmenter)[1]] == []

import pytest

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.errors import JointParserError
from joint_parser.lemmatizer.candidates import LemmaStatistics, Lemmatizer
from joint_parser.lemmatizer.dictionaries import Dictionary, DictionarySpec
from joint_parser.lemmatizer.edits import LOWER

TAUGHT = "brought/bring sing/sing walked/walk talked/talk baked/bake liked/like hope/hope"


def lemmas(form, dictionary=None):
    """The candidates, with their bonuses."""
    words = [Word(1, *pair.split("/"), upos="VERB") for pair in TAUGHT.split()]
    statistics = LemmaStatistics.learn([Sentence(words)], LemmaStatistics())
    own = Lemmatizer(statistics, Dictionary(dictionary)).candidates(form, "VERB", None)
    return {
        edit.apply(form, LOWER): bonus for edit, bonus in zip(own.edits, own.bonuses, strict=True)
    }


def test_the_edit_of_one_irregular_word_serves_that_word_alone():
    assert list(lemmas("brought")) == ["bring"] and list(lemmas("sought")) == ["sought"]


def test_the_edit_that_gives_a_training_lemma_is_preferred():
    found = lemmas("hoped")
    assert found["hope"] > found["hop"] == found["hoped"]


@pytest.mark.parametrize("form", ["rec.pets.liked", "me@liked", "http://x/liked"])
def test_an_address_is_not_inflected(form):
    assert list(lemmas(form)) == [form] and len(lemmas("unliked")) > 1


def test_a_form_keeps_its_own_case_against_its_shape_only_if_its_lemma_is_well_attested():
    pairs = ["red/red"] * 99 + ["Welsh/Welsh"] * 2 + ["welsh/Welsh", "grand/Grand"]
    words = [Word(1, *pair.split("/"), upos="ADJ") for pair in pairs]
    statistics = LemmaStatistics.learn([Sentence(words)], LemmaStatistics())
    candidates = Lemmatizer(statistics, Dictionary()).candidates
    found = [candidates(form, "ADJ", None).lemma(0, LOWER) for form in ("welsh", "grand")]
    assert found == ["Welsh", "grand"]


@pytest.mark.parametrize(
    "content",
    [
        b"sought\tseek\tVERB\nsought\tsought\tADJ\n",
        b"\xef\xbb\xbfForm;Lemma;UPOS\r\n\r\nSought;seek;VERB;;\r\n",
        '"sought","seek","VERB"'.encode("utf-16"),
    ],
)
def test_a_users_dictionary_as_typed_or_saved_by_a_spreadsheet(tmp_path, content):
    (tmp_path / "words").write_bytes(content)
    assert list(lemmas("sought", DictionarySpec.of(["words"], tmp_path, None))) == ["seek"]


def test_mistakes_are_named(tmp_path):
    (tmp_path / "words").write_text("went\tgo\nalone\n")
    for name, message in {
        "words": "words:2: expected",
        "simplemma:xx": "lacks that",
        "none": "cannot be read",
    }.items():
        with pytest.raises(JointParserError, match=message):
            DictionarySpec.of([name], tmp_path, None)


@pytest.mark.parametrize("cache", ["cut short", "overwritten", "unwritable"])
def test_a_librarys_dictionary_survives_its_cache(tmp_path, monkeypatch, cache):
    monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path))
    spec = DictionarySpec(libraries=["simplemma:ms"])
    expected = Dictionary(spec).entries("makanan")
    (file,) = (tmp_path / "joint-parser").iterdir()
    whole = file.read_bytes()
    file.write_bytes(whole.replace(b"makan", b"xxxxx") if cache == "overwritten" else whole[:5000])
    if cache == "unwritable":
        monkeypatch.setenv("HF_ASSETS_CACHE", str(file))
    assert Dictionary(spec).entries("makanan") == expected != []


def test_alternatives_and_spelt_out_abbreviations_are_no_lemmas():
    entries = Dictionary(DictionarySpec(libraries=["simplemma:ro"])).entries
    assert ("casă", "") in entries("casele")
    assert not any("_" in lemma for lemma, _ in entries("nato"))


def test_each_language_takes_its_own_library():
    spec = DictionarySpec(libraries=["lemminflect", "simplemma:en", "simplemma:hbs"])
    assert spec.for_language("en").libraries == ["lemminflect", "simplemma:en"]
    assert spec.for_language("sr").libraries == ["simplemma:hbs"]
    assert spec.for_language("th").libraries == []

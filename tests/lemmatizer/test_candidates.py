import numpy as np
import pytest

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.errors import JointParserError
from joint_parser.lemmatizer import dictionaries
from joint_parser.lemmatizer.candidates import Lemmatizer
from joint_parser.lemmatizer.dictionaries import Dictionary, DictionarySpec
from joint_parser.lemmatizer.edits import LOWER
from joint_parser.lemmatizer.evidence import Evidence
from joint_parser.lemmatizer.statistics import LemmaStatistics
from joint_parser.segmenter.languages import conventions
from joint_parser.training.calibration.lemmas import fit_evidence

TAUGHT = "brought/bring sing/sing walked/walk talked/talk baked/bake liked/like hope/hope"


def lemmas(form, dictionary=None, taught=TAUGHT):
    """The candidates, best first, with the weight of their evidence."""
    words = [Word(1, *pair.split("/"), upos="VERB") for pair in taught.split()]
    statistics = LemmaStatistics.learn([Sentence(words)], LemmaStatistics())
    rules = conventions(dictionary and dictionary.language)
    own = Lemmatizer(statistics, Dictionary(dictionary), (), rules).candidates(form, "VERB", None)
    scores = [np.dot(row, Evidence()[:-2]) for row in own.evidence] or [0]
    ranked = sorted(range(len(scores)), key=lambda place: -scores[place])
    return {own.lemma(place, LOWER): scores[place] for place in ranked}


def listing(entries, language=None):
    pairs = (pair.split("/") for pair in entries.split())
    return DictionarySpec(entries={form: [(own, "")] for form, own in pairs}, language=language)


def test_a_training_lemma_does_not_shut_out_the_dictionarys():
    assert set(lemmas("creo", listing("creo/creer"), "creo/crear")) == {"crear", "creer"}


def test_a_verb_that_the_dictionary_lists_as_a_noun_is_found_by_its_other_forms():
    taught = "hablo/hablar canto/cantar miro/mirar hablan/hablar cantan/cantar miran/mirar"
    entries = listing("cuento/cuento cuentan/contar contar/contar")
    assert "contar" in lemmas("cuento", entries, taught)


def test_a_new_compound_is_cut_where_the_treebank_cuts_its_own():
    parts = "talo auto kirja koira kissa tuoli".split()
    taught = " ".join(
        f"{a}{b}/{a}#{b}" for a in parts for b in parts if (a, b) != ("kirja", "koira")
    )
    assert next(iter(lemmas("kirjakoira", taught=taught))) == "kirja#koira"
    assert list(lemmas("kirjakoira", taught=taught.replace("#", ""))) == ["kirjakoira"]


@pytest.mark.parametrize(
    ("language", "form", "entry", "lemma"),
    [
        ("tr", "Isındı", "ısındı/ısın", "ısın"),
        ("tr", "İçti", "içti/iç", "iç"),
        ("ru", "пишу\u0301", "пишу/писать", "писать"),
        ("uk", "пʼю", "п'ю/пити", "пити"),
        ("sr", "Љубим", "ljubim/ljubiti", "љубити"),
        ("sr", "ljubim", "ljubim/ljubiti", "ljubiti"),
        (None, "ｗｅｎｔ", "went/go", "go"),
        (None, "ｶﾞﾗｽ", "ガラス/硝子", "硝子"),
    ],
)
def test_a_word_is_looked_up_in_its_languages_usual_spelling(language, form, entry, lemma):
    assert lemma in lemmas(form, listing(entry, language))


def test_fitting_turns_a_weight_that_misleads():
    rows = np.zeros((2, len(Evidence._fields)))
    rows[0, Evidence._fields.index("listed")] = 1
    assert fit_evidence([(rows, 1)] * 200).listed < 0 < fit_evidence([(rows, 1)]).listed


def test_the_edit_of_one_irregular_word_serves_that_word_alone():
    assert list(lemmas("brought")) == ["bring"] and list(lemmas("sought")) == ["sought"]


def test_the_edit_that_gives_a_training_lemma_is_preferred():
    found = lemmas("hoped")
    assert found["hope"] > max(found["hop"], found["hoped"])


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
    monkeypatch.setattr(dictionaries, "_library", dictionaries._library.__wrapped__)
    expected = Dictionary(spec).entries("makanan")
    (file,) = (tmp_path / "joint-parser").iterdir()
    whole = file.read_bytes()
    file.write_bytes(whole.replace(b"makan", b"xxxxx") if cache == "overwritten" else whole[:5000])
    if cache == "unwritable":
        monkeypatch.setenv("HF_ASSETS_CACHE", str(file))
    assert Dictionary(spec).entries("makanan") == expected != []


def test_a_large_dictionary_stays_packed_in_its_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path))
    for _ in ("unpacked", "cached"):
        assert dictionaries._library.__wrapped__("simplemma:de")("häusern") == [("Haus", "")]


def test_alternatives_and_spelt_out_abbreviations_are_no_lemmas():
    entries = Dictionary(DictionarySpec(libraries=["simplemma:ro"])).entries
    assert ("casă", "") in entries("casele")
    assert not any("_" in lemma for lemma, _ in entries("nato"))


def test_each_language_takes_its_own_library():
    spec = DictionarySpec(libraries=["lemminflect", "simplemma:en", "simplemma:hbs"])
    assert spec.for_language("en").libraries == ["lemminflect", "simplemma:en"]
    assert spec.for_language("sr").libraries == ["simplemma:hbs"]
    assert spec.for_language("th").libraries == []

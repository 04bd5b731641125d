"""What a user's own text gets from the bundled model. The cases are model-written."""

import subprocess
import sys
import textwrap

import pytest

from tests.support import SHARED, needs_shared, official, rebuild


def split(parser, marked):
    """The text has ¶ where a sentence ends."""
    text = marked.replace("¶", "")
    found = [text[s.tokens[0].start : s.tokens[-1].end] for s in parser(text)]
    return found, [part.strip() for part in marked.split("¶")]


@pytest.mark.parametrize(
    "marked",
    [
        "Col. Mustard met Adm. Grey on Elm Ave. near the Dept. of Health.¶ They talked.",
        "See pp. 12-14, Eq. 3 and Ch. 7.¶ It was Smith vs. Jones.¶ No. 5 won.",
        "It was founded by Acme Inc.¶ The firm grew.¶ He spoke at 5 p.m. Tuesday.",
        "She lives on Main St.¶ It is quiet.¶ We saw St. Paul's.",
        "I take vitamin C.¶ It helps.¶ John F. Kennedy spoke to T. S. Eliot.",
        "The ratio was 3.5.¶ We stopped.",
        "“Run!” Marcus shouted.¶ “Why?” I asked.¶ “Stop!”¶ She froze.",
        '"Get out!" the man yelled.¶ "Really?"¶ Anna frowned at the page.',
        "It grew.[1][2]¶ Others died.[a]¶ It was shown.12¶ The end came.*¶ Later it rose.",
        "Dear Ms. Park,¶\nThank you for your letter.¶\nBest regards,¶\nTom Reed",
        "Chapter 1¶\nThe Storm¶\nIt was a dark night and the wind blew toward\nLondon, as before.",
        "Steps:¶\na) Wash the rice¶\nb) Boil water¶\n- check salt¶\n* serve hot",
        "• Quick refunds¶\n• Low prices¶\n• Kind people",
        "See Brown v. Board for that.¶ He got a grade of b.¶ It was fair.",
        "eggs¶\nmilk¶\nbrown bread",
        "## 2. Methods¶\n1. Mix well.¶ Then wait.¶\n2. Heat it.",
        "The mayor said on Monday that he had spoken with the governor and\nSenator Williams "
        "about the plan, which the council had approved in\n1998.¶ The cost is unknown, and may "
        "stay so for quite a while yet\n- or so we hear.",
        "It was described in the\n\n\fnext chapter.",
    ],
)
def test_sentences(parser, marked):
    found, expected = split(parser, marked)
    assert found == expected


@pytest.mark.parametrize("width", [30, 45, 72])
def test_hard_wrapping_moves_no_boundary_however_long_the_paragraph(parser, width):
    text = (
        "On Monday the King of Spain met President Adams in New York. They spoke for hours. " * 300
    )
    wrapped = textwrap.fill(text, width)
    assert [s.text for s in parser.segment(wrapped)] == [s.text for s in parser.segment(text)]


@pytest.mark.parametrize(
    "spaced",
    [
        "Edit src/main.py¦, README.md¦, .gitignore and my_file_v2.tar.gz in Vue.js¦.",
        "It costs £¦5¦, ¥¦300 or 20¦€¦—¦too much¦.",
        "Zoë¦'s and ANDRÉ¦'S dogs were¦n't there¦, and I¦'d¦'ve known¦.",
        "Heat it to 80¦°C with g++ or F#¦.",
        "It grew¦.¦[¦1¦] It was shown¦.¦12 The end came¦.",
    ],
)
def test_words(parser, spaced):
    found = [word.form for sentence in parser(spaced.replace("¦", "")) for word in sentence.words]
    assert found == spaced.replace("¦", " ").split()


@pytest.mark.parametrize(
    ("text", "lemmas"),
    [
        ("They swam and then fled.", "they swim and then flee ."),
        ("The mice trod on the cacti.", "the mouse tread on the cactus ."),
        ("She was closing the taxes.", "she be close the tax ."),
        ("We sold 12,500 knives.", "we sell 12500 knife ."),
        ("He blorked the snarfs.", "he blork the snarf ."),
        ("The oﬃcers re\xadturned.", "the officer return ."),
    ],
)
def test_lemmas(parser, text, lemmas):
    assert [word.lemma for word in parser(text).sentences[0].words] == lemmas.split()


@pytest.mark.parametrize(
    ("broken", "clean"),
    [
        ("experi-\nment", "experiment"),
        ("de-  \r\n  scribed", "described"),
        ("infor-\n\fmation", "information"),
        ("photo\xad\nsynthesis", "photosynthesis"),
        ("INFOR-\nMATION", "INFORMATION"),
        ("long-\nterm", "long-term"),
        ("self-\naware", "self-aware"),
        ("Anglo-\nSaxon", "Anglo-Saxon"),
        ("COVID-\n19", "COVID-19"),
        ("\x1b[1;31mred\x1b[0m", "red"),
        ("de\x1b[1mle\x00ted", "deleted"),
        ("\x1b]8;;https://example.org\x1b\\link\x1b]8;;\x1b\\", "link"),
    ],
)
def test_the_model_sees_the_clean_word_and_nothing_is_lost(parser, broken, clean):
    text = f"It is the {broken}, we think."
    (parsed,), (plain,) = parser(text), parser(text.replace(broken, clean))
    assert parsed.text == plain.text and rebuild([parsed]) == text
    assert [(w.form, w.lemma, w.head) for w in parsed.words] == [
        (w.form, w.lemma, w.head) for w in plain.words
    ]
    assert [text[word.start : word.end] for word in parsed.words[-4:]] == [",", "we", "think", "."]
    assert text[parsed.words[3].start] == clean[0] and text[parsed.words[-5].end - 1] == clean[-1]


def test_forms_that_look_inflected_and_plurals_of_acronyms(parser):
    (sentence,) = parser("Most of the cDNAs were overcome by more heat.")
    lemmas = {word.form: word.lemma for word in sentence.words}
    assert [lemmas[form] for form in ("Most", "cDNAs", "overcome", "more")] == [
        "most",
        "cDNA",
        "overcome",
        "more",
    ]


def test_xpos_follows_a_kept_tag(parser):
    (given,) = parser.parse_words([["She", "is", "singing"]])
    assert given.words[2].xpos == "VBG"
    given.words[2].upos = "NOUN"
    (kept,) = parser.with_options(keep="upos").parse_sentences([given])
    assert (kept.words[2].xpos, kept.words[2].lemma) == ("NN", "singing")


@pytest.mark.parametrize("format", ["text", "lines", "words"])
def test_no_control_character_reaches_conllu(parse, tmp_path, format):
    text = "\x1b[1mNo\x1b[0m: a\x07 bell\x00.\x0c Next \x7f\x9b pa-\nge.\x1b[0m\n"
    assert parse("--input-format", format, "-o", tmp_path / "out", stdin=text).status == 0
    output = (tmp_path / "out").read_text()
    assert output.replace("\t", "").replace("\n", "").isprintable()
    assert official("udvalidate", "--lang", "en", "--level", 2, tmp_path / "out").returncode == 0


def test_a_given_word_with_a_control_character_is_written_escaped(parser):
    (parsed,) = parser.parse_words([["a\x1bb"]])
    assert parsed.words[0].form == "a\x1bb" and "\ta\\u001Bb\t" in str(parsed)


@needs_shared
def test_the_conformance_cases():
    script = SHARED / "conformance/ordinary.py"
    report = subprocess.run([sys.executable, script], capture_output=True, text=True).stdout
    counts = dict(part.split() for part in report.splitlines()[-1].split(", "))
    least = {"abbreviation": 24, "quotation": 8, "footnote": 6, "list": 12, "token": 20}
    least |= {"lemma": 25, "pdf": 6, "idiom": 24, "literal": 6}
    passed = {kind: int(counts[kind].partition("/")[0]) for kind in least}
    assert all(passed[kind] >= least[kind] for kind in least), passed

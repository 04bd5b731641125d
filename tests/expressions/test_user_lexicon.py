import json
import pickle

import pytest

from joint_parser import JointParserError, Parser
from joint_parser.expressions.lexicon_files import read_lexicon
from joint_parser.parser import _unpickle
from tests.support import analysis

ENTRIES = [
    ("spill the beans", "IDIOM"),
    ("easy come, easy go", None),
    ("neural networks", "TERM A"),
]


@pytest.fixture
def lexicon(tmp_path):
    lines = (f"{entry}\t{category or ''}\n" for entry, category in ENTRIES)
    (path := tmp_path / "my.tsv").write_text("".join(lines))
    return path


def marked(parser, text):
    return [(str(e), e.category, e.citation) for s in parser(text) for e in s.expressions]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "a",
            b"My list\nCategory\tExpression\nIDIOM\tspill the beans\n\teasy come, easy go\n"
            b"TERM A\t\x1b[1mneural\x1b[0m networks",
        ),
        (
            "a.csv",
            b'spill the beans,IDIOM\r\n"easy come, easy go",\r\n"neural\nnetworks",TERM A\r\n',
        ),
        (
            "a.csv",
            b"sep=;\nExpression;Kind\nspill the beans;IDIOM\n;\n"
            b"easy come, easy go;\nneural networks;TERM A",
        ),
        (
            "a.txt",
            "# mine\nspill  the beans\tIDIOM \n"
            '"easy come, easy go"\t_\nneural networks\tTERM A'.encode("utf-16"),
        ),
    ],
)
def test_files_as_typed_or_saved_by_a_spreadsheet(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert [row[:2] for row in read_lexicon(str(tmp_path / name))] == ENTRIES


def test_a_comma_in_a_list_of_one_column_is_punctuation(tmp_path):
    (tmp_path / "a.csv").write_text('easy come, easy go\n5" nail\n"so called" fact\n')
    expected = ["easy come, easy go", '5" nail', '"so called" fact']
    assert [row[:2] for row in read_lexicon(str(tmp_path / "a.csv"))] == [
        (e, None) for e in expected
    ]


def test_every_form_is_marked_and_the_rest_stays(parser, lexicon):
    own, text = parser.with_options(lexicon=lexicon), "The beans were spilled, so he gave up."
    assert ("The beans ... spilled", "IDIOM", "spill the beans") in marked(own, text)
    assert ("gave up", "V.VPC.full", "give up") in marked(own, text)
    assert ("Neural network", "TERM A", "neural networks") in marked(
        own, "Neural network models win."
    )
    assert "IDIOM" not in str(parser(text)) + str(own("She spilled oil on the beans."))
    assert [[w[:6] for w in s] for s in analysis(own(text))] == [
        [w[:6] for w in s] for s in analysis(parser(text))
    ]


def test_a_verb_with_another_object_is_no_use_and_a_part_gives_way(parser, tmp_path):
    (path := tmp_path / "my").write_text("pull request\tGIT\ngive up hope\tX\n")
    own = parser.with_options(lexicon=path)
    assert "GIT" not in str(own("They ignored the request to pull the cart."))
    assert marked(own, "She gave up hope.") == [("gave up hope", "X", "give up hope")]


def test_entries_are_cut_into_words_as_text_is(parser, tmp_path):
    (path := tmp_path / "my").write_text(
        "can’t stand\tX\nstate-of-the-art\tX\ndevil's advocate\tX\n"
    )
    own = parser.with_options(lexicon=[path])
    found = marked(own, "I can't stand state of the art toys, said the devil’s advocate.")
    assert [text for text, category, _ in found if category == "X"] == [
        "can't stand",
        "state of the art",
        "devil’s advocate",
    ]
    (given,) = own.parse_words([["state-of-the-art", "toys"]])
    assert "X" not in [e.category for e in given.expressions]


def test_confidence_and_alternatives_keep_to_their_expressions(parser, lexicon):
    options = {"confidence": True, "n_best": 2}
    text = "Neural networks gave up."
    (plain,), (own,) = (
        parser.with_options(**options, lexicon=files)(text) for files in ((), lexicon)
    )
    assert own.expressions[0].confidence is None
    assert own.expressions[-1].confidence == plain.expressions[-1].confidence > 0.5
    assert own.alternatives[0].expressions[0].category == "TERM A"


def test_the_command_writes_citations_and_reports_dead_entries(parse, lexicon):
    lexicon.write_text(lexicon.read_text() + "bucket\nkill someone\n\tX\nSpill the beans\tOTHER\n")
    result = parse("--lexicon", lexicon, "--format", "jsonl", stdin="He spills the beans.")
    (expression,) = json.loads(result.out)["expressions"]
    assert (expression["category"], expression["citation"]) == ("IDIOM", "spill the beans")
    assert [line for line in range(1, 9) if f"my.tsv:{line}: '" in result.err] == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", "", "no entries"),
        ("a", "x y\tA;B", "a:1: the category"),
        ("a.xlsx", "PK\x03\x04 xl/workbook.xml", "cannot be read as xlsx"),
    ],
)
def test_mistakes_are_named(parser, tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(JointParserError, match=message):
        parser.with_options(lexicon=tmp_path / name)


def test_a_pickle_names_the_lexicon_and_notices_a_change(parser, lexicon):
    saved = pickle.dumps(parser.with_options(lexicon=lexicon))
    assert marked(pickle.loads(saved), "He spills the beans.")[0][1] == "IDIOM"
    lexicon.write_text("other words\n")
    _unpickle.cache_clear()
    with pytest.raises(JointParserError, match="lexicon has changed"):
        pickle.loads(saved)


def test_any_model_takes_a_lexicon(toy_model, tmp_path):
    (tmp_path / "my").write_text("find a plan\tMINE\n")
    own = Parser.from_pretrained(toy_model).with_options(lexicon=tmp_path / "my")
    assert marked(own, "She found a plan.") == [("found a plan", "MINE", "find a plan")]


def test_an_entry_in_capitals_matches_only_so(parser, tmp_path):
    (path := tmp_path / "my").write_text("US dollar\tX\n")
    own = parser.with_options(lexicon=path)
    assert ("US dollars", "X", "US dollar") in marked(own, "It costs ten US dollars.")
    assert "X" not in [category for _, category, _ in marked(own, "Give us dollars.")]


def test_the_command_counts_the_entries_that_never_matched(parse, lexicon):
    plain = parse("--lexicon", lexicon, stdin="He spills the beans.")
    assert "2 of the lexicon's 3 entries never matched" in plain.err and "read as" not in plain.err
    explained = parse("--lexicon", lexicon, "--explain-lexicon", stdin="He spills the beans.")
    assert "1 found, is read as: spill [definite article] beans=bean" in explained.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "text", "words"),
    [
        (
            "künstliche Intelligenz",
            "Das geht nur mit künstlicher Intelligenz.",
            "künstlicher Intelligenz",
        ),
        ("den Löffel abgeben", "Der alte Mann gab gestern den Löffel ab.", "gab ... den Löffel ab"),
        ("den Löffel abgeben", "Der alte Mann hat den Löffel abgegeben.", "den Löffel abgegeben"),
        ("ins Gras beißen", "Der Schurke muss am Ende ins Gras beißen.", "ins Gras beißen"),
        (
            "se rendre compte de qqch",
            "Elle s'est rendu compte que tout allait bien.",
            "s' ... rendu compte",
        ),
        ("se rendre compte", "Nous nous rendons compte du problème.", "nous rendons compte"),
        ("coup d'œil", "Il a jeté un coup d'œil au journal.", "coup d'œil"),
        ("darse cuenta", "No me di cuenta de nada.", "me di cuenta"),
    ],
)
def test_other_languages_by_their_tags_and_features(multi, tmp_path, entry, text, words):
    (path := tmp_path / "my").write_text(f"{entry}\tX\n", "utf-8")
    assert (words, "X", entry) in marked(multi.with_options(lexicon=path), text)

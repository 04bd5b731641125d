from xml.etree import ElementTree

import pytest
from hypothesis import given

from joint_parser.display import layout, terminal
from joint_parser.display.text import cells
from tests.strategies import annotated
from tests.support import sentence, toy_treebank, write


def test_the_terminal_shows_a_crossing_arc_a_gap_and_an_overlap():
    made = sentence(
        "took/V/0/root 散歩/N/1/obj and/C/4/cc nap/N/1/conj", ((1, 2), "A"), ((1, 4), "B")
    )
    made.words[2].head, made.words[3].head = 1, 2
    assert terminal.draw(made).splitlines()[1:] == [
        "1  ╭┬─● root 0 V A, B █ █ took",
        "2 ╭┼┴─▶ obj  1 N      █ ┊ 散歩",
        "3 │╰──▶ cc   1 C        ┊ and",
        "4 ╰───▶ conj 2 N        █ nap",
    ]


def test_widths_in_a_terminal():
    assert [cells(text) for text in ("ab", "散歩", "e\u0301", "👩‍👩‍👧", "\u200b")] == [
        2,
        4,
        1,
        2,
        0,
    ]


@given(annotated())
def test_nothing_that_overlaps_shares_a_level_or_a_lane(made):
    taken = [(arc.level, gap) for arc in layout.arcs(made) for gap in range(*arc.span)]
    lanes = [
        (b.lane, word) for b in layout.bands(made) for word in range(b.words[0], b.words[-1] + 1)
    ]
    assert len(set(taken)) == len(taken) and len(set(lanes)) == len(lanes)


def test_text_is_parsed_and_annotation_is_drawn_as_it_is(cli, tmp_path):
    assert "▶ compound:prt 2 ADP" in cli("show", stdin="She looked the word up.").out
    file = write(tmp_path / "own.conllu", [sentence("She/MINE/0/root left/_/_/_")])
    assert "MINE" in cli("show", file).out
    assert "PRON" in cli("show", file, "-m", "en").out


def test_svg_is_valid_and_keeps_odd_words_as_text(cli, tmp_path):
    file = write(
        tmp_path / "odd.conllu", [sentence('<script>/"&/0/root =1+1/X/1/<b> \x00\x1b[2J/X/1/x')]
    )
    file.write_text(
        file.read_text().replace(r"\u0000\u001B", "\x00\x1b")
    )  # the writer escaped them
    assert cli("show", file, "-o", tmp_path / "odd.svg").status == 0
    texts = {node.text for node in ElementTree.parse(tmp_path / "odd.svg").iter()}
    assert {"<script>", '"&', "=1+1", "<b>", r"\x00\x1b[2J"} <= texts
    assert "\x1b" not in cli("show", file, "--trace").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "x.png"], "end the name in .html"),
        (["-o", "x.svg", "--trace"], "cannot step"),
        (["-o", "x.svg", "--sentence", "toy-99"], "no sentence has"),
    ],
)
def test_mistakes_leave_no_file(cli, toy_file, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    result = cli("show", toy_file, *options)
    assert result.status == 2 and message in result.err and not list(tmp_path.iterdir())


def test_sentences_are_chosen_by_id_or_number(cli, toy_file):
    out = cli("show", toy_file, "--sentence", "toy-2", "--sentence", "4").out
    assert [line[2:] for line in out.splitlines() if line[:1] == "#"] == [
        s.text for s in toy_treebank()[1:4:2]
    ]


def test_a_notebook_gets_a_picture_of_each_sentence(parser):
    document = parser("She left. " * 52)
    assert document.sentences[0]._repr_html_().count("<svg") == 1
    assert document._repr_html_().count("<svg") == 50 and "2 more" in document._repr_html_()

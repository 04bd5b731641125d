"""Pages, subtitles, TEI and office files as input."""

import gzip
import io

import docx
import openpyxl
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from joint_parser.documents.inputs import Passage
from joint_parser.errors import InputError
from tests.support import forms, read_string

PAGE = """<!DOCTYPE html><html><head><title>Unseen</title><style>p {color: red}</style>
<body><h1>Fish &amp; chips</h1><script>let a = "<p>no</p>"</script><!-- no -->
<p>She <b>look</b>ed
   it up<p hidden>No<p>One<br>line<ul><li>Salt<li style="display: none">No<li> Vinegar </ul>
<table><tr><td>A<td>B</table><pre>x  y</pre>"""
SHOWN = "Fish & chips\n\nShe looked it up\n\nOne\nline\n\nSalt\n\nVinegar\n\nA\n\nB\n\nx  y\n"


def test_a_page_gives_its_visible_text_in_paragraphs(texts):
    assert texts(PAGE) == texts(PAGE, "a.html") == [SHOWN]
    assert texts("<div>" * 5000 + "Deep", "a.htm") == ["Deep\n"]


@pytest.mark.parametrize(
    "start", ["<embed hidden>", "<p hidden>x<section>", "<source hidden>", "<dt hidden>x<dd>"]
)
def test_a_hidden_element_ends_where_a_browser_ends_it(texts, start):
    assert texts(f"{start}She left.", "a.html") == ["She left.\n"]


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("iso-8859-1", "cp1252", "Café “noir”"),
        ("iso-8859-9", "cp1254", "Türkiye’nin"),
        ("gb2312", "gbk", "他們很好"),
        ("utf-16", "utf-8", "Café"),
        ("iso-8859-1", "utf-8-sig", "Café"),
    ],
)
def test_a_pages_label_means_what_it_does_on_the_web(texts, label, encoding, text):
    assert texts(f'<meta charset="{label}"><p>{text}</p>'.encode(encoding)) == [f"{text}\n"]


SRT = (
    "1\r\n00:00:01,000 --> 00:00:02,000\r\n{\\an8}<i>She looked</i>\r\nthe word\r\n\r\n"
    "2\r\n00:00:02,500 --> 00:00:04,000\r\nup. Salt & 3 < 5 in\r\n1999\r\n"
)
VTT = (
    "WEBVTT\n\nNOTE not spoken\n\nfirst\n00:01.000 --> 00:02.000 line:0\n<v Ann>She looked\nthe "
    "<00:01.500>word\n\n00:02.500 --> 00:04.000\nup. Salt &amp; 3 &lt; 5 in 1999\n"
)


@pytest.mark.parametrize(("content", "name"), [(SRT, "a.srt"), (VTT, "a.vtt")], ids=["srt", "vtt"])
def test_subtitles_give_what_is_said(texts, content, name):
    said = ["She looked the word up. Salt & 3 < 5 in 1999\n"]
    assert texts(content, name) == texts(content) == said
    with pytest.raises(InputError, match="1 of its cues"):
        texts(content.replace("00:02,500", "0x").replace("00:02.500", "0x"), name)


TEI = """<?xml version="1.0" encoding="ISO-8859-1"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><title>No</title><note>No</note></teiHeader>
<text><body><head>Café</head><p>She <hi>look</hi>ed<note>A <hi>note</hi>.</note> the <choice>
<sic>wrod</sic><corr>word</corr></choice> <del>down</del>up to<lb break="no"/>
day.<fw>12</fw></p><!-- no --><lg><l>One line</l><l>and another</l></lg></body></text></TEI>"""


def test_tei_gives_its_text_and_then_its_notes(texts):
    expected = "Café\n\nShe looked the wrod up today.\n\nOne line\nand another\n\nA note.\n"
    assert texts(TEI.encode("latin-1"), "a.xml") == [expected]
    with pytest.raises(InputError, match="a.tei: cannot be read as tei: .*line 5"):
        texts(TEI.replace("</lg>", "").encode("latin-1"), "a.tei")


def saved(document):
    document.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_word_file_gives_its_paragraphs_and_tables(texts):
    document = docx.Document()
    document.add_heading("Fish & <chips>")
    document.add_paragraph("She look").add_run("ed it up.").bold = True
    document.add_table(1, 2).cell(0, 1).text = "In a cell."
    expected = ["Fish & <chips>\n\nShe looked it up.\n\nIn a cell.\n"]
    assert texts(data := saved(document), "a.docx") == texts(gzip.compress(data)) == expected
    with pytest.raises(InputError, match="a.docx: cannot be read as docx"):
        texts(data[:-100], "a.docx")


def pdf(*pages):
    with PdfPages(stream := io.BytesIO()) as file:
        for text in pages:
            (figure := Figure()).text(0.1, 0.5, text)
            file.savefig(figure)
    return stream.getvalue()


def test_a_pdf_gives_its_text_layer(parse):
    result = parse(stdin=pdf("She gave the infor-\nmation to the old", "man at once.", ""))
    assert forms(read_string(result.out)) == [
        "She gave the information to the old man at once .".split()
    ]
    assert "these pages have no text layer: 3" in result.err
    result = parse(stdin=pdf("", ""))
    assert result.status == 2 and "the PDF has no text layer" in result.err


def test_every_sheet_of_a_workbook_is_a_table(read, caplog):
    book = openpyxl.Workbook()
    for row in (["Reviews"], [], ["id", "review"], [7, "The soup was cold."], [8, None]):
        book.active.append(row)
    assert read(saved(book), "a.xlsx") == [Passage("The soup was cold.", "7")]
    for name, rows in {"Sums": [["n", "sum"], [1, 2]], "More": [["Text"], [1999]]}.items():
        list(map(book.create_sheet(name).append, rows))
    assert read(saved(book))[1:] == [Passage("1999", "More:1")]
    assert "a sheet is left out" in caplog.text

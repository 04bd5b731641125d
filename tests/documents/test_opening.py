import bz2
import gzip
import io
import lzma
import random
import tracemalloc
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.corpus.lines import split_lines
from joint_parser.documents.opening import BLOCK, read_text
from joint_parser.errors import InputError

TEXT = "Le café est fermé.\r\nÇa va, 世界?\n" * 5000


@pytest.fixture
def decode(tmp_path):
    def run(data, encoding=None):
        (tmp_path / "input").write_bytes(data)
        return "".join(read_text(str(tmp_path / "input"), encoding))

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_unicode_in_any_wrapping(decode, encoding, compress):
    assert decode(compress(TEXT.encode(encoding))) == TEXT


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf_32_be", "cp500", "mac_roman"])
@pytest.mark.parametrize("text", ["Hi there.", "Voilà tout."])
def test_nothing_is_guessed_and_any_of_pythons_names_will_do(decode, encoding, text):
    assert decode(text.encode(encoding), encoding) == text
    if text.encode(encoding) != text.encode():
        with pytest.raises(InputError, match="--encoding"):
            decode(text.encode(encoding))


def test_a_run_of_whitespace_past_the_limit_is_refused_in_little_memory(parse):
    data = gzip.compress(b"Hi." + b" " * 50_000_000 + b"Bye.", 1)
    parse(stdin="Hi.")
    tracemalloc.start()
    result, peak = parse(stdin=data), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "<stdin>: over 1,000,000 characters of whitespace" in result.err and peak < 30e6


def test_a_legacy_code_page_is_refused_at_its_line_and_read_when_named(decode):
    text = "plain\n" * BLOCK + "Le café est fermé à Noël.\n"
    with pytest.raises(InputError, match=f"input:{BLOCK + 1}: byte 0xE9 .*--encoding"):
        decode(text.encode("cp1252"))
    assert decode(text.encode("cp1252"), "cp1252") == text


@pytest.mark.parametrize("name", ["klingon", "hex"])
def test_an_unknown_encoding(decode, name):
    with pytest.raises(InputError, match=f"--encoding {name} is unknown"):
        decode(b"a", name)


def word_file():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("word/document.xml", "<w/>")
    return data.getvalue()


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (gzip.compress(b"%PDF-1.7\n1 0 obj"), "a PDF"),
        (word_file(), "a Word file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an old Word or Excel file"),
        (b"\x89PNG\r\n", "an image"),
        (random.Random(0).randbytes(4000), "--encoding"),
        (bytes(4000), "binary data"),
        (gzip.compress(TEXT.encode())[:-20], "cannot be read as compressed data"),
    ],
    ids=range(8),
)
def test_other_files_are_refused_by_name(decode, data, name):
    with pytest.raises(InputError, match=name):
        decode(data)


def test_control_characters_are_text(decode):
    assert decode(b"a\x00b \x07c \x1b[0m\n") == "a\x00b \x07c \x1b[0m\n"


def test_crlf_across_two_blocks_is_one_line_break(tmp_path):
    (tmp_path / "input").write_bytes(b"a" * (BLOCK - 1) + b"\r\nb\x0c\xc2\x85c")
    lines = list(split_lines(read_text(str(tmp_path / "input")), "input"))
    assert lines == ["a" * (BLOCK - 1) + "\r\n", "b\x0c\x85c"]


@given(st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b\x08", b"\xfd7zXZ\x00"]), st.binary())
def test_any_bytes_are_refused_or_decoded_without_loss(tmp_path_factory, start, data):
    path = tmp_path_factory.getbasetemp() / "bytes"
    path.write_bytes(start + data)
    try:
        text = "".join(read_text(str(path)))
    except InputError:
        return
    encodings = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
    assert start + data in {(mark + text).encode(e) for e in encodings for mark in ("", "\ufeff")}

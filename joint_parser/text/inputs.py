"""Any input, in any of its formats, as a stream of sentences to parse."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from joint_parser.corpus.detect_format import TREEBANK_NAME, is_treebank
from joint_parser.corpus.encodings import read_text, source_name
from joint_parser.corpus.readers import read_blocks
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.text.tokenize import from_lines

Segment = Callable[..., Iterator[Sentence]]  # as `Parser.segment`


def read_inputs(
    paths: Sequence[str], format: str, encoding: str | None, segment: Segment
) -> Iterator[Sentence]:
    def sentences(path: str) -> Iterator[Sentence]:
        for number, sentence in enumerate(_read(path, format, encoding, segment)):
            if not number and len(paths) > 1 and not sentence.line:
                name = " ".join(source_name(path).split()).encode(errors="replace").decode()
                sentence.comments.insert(0, f"# newdoc id = {name}")
            yield sentence

    return identified(chain.from_iterable(map(sentences, paths)))


def _read(path: str, format: str, encoding: str | None, segment: Segment) -> Iterator[Sentence]:
    name, rest = source_name(path), read_text(path, encoding)
    if not (head := next(rest, "")):
        return
    blocks = chain([head], rest)
    if format == "conllu" or (format == "auto" and TREEBANK_NAME.search(path)):
        yield from read_blocks(blocks, name)
    elif format == "auto" and is_treebank(head):
        try:
            yield from read_blocks(blocks, name)
        except InputError as error:
            raise InputError(
                f"{error} (read as CoNLL-U; for prose, use --input-format text)"
            ) from None
    elif format == "words":
        yield from from_lines(blocks, name, None)
    else:
        yield from segment(blocks, lines=format == "lines", source=name)


def identified(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Give each sentence the `# sent_id` and `# text` that it lacks."""
    for number, sentence in enumerate(sentences, 1):
        comments = sentence.comments
        if sentence.comment("text") is None:
            comments.append(f"# text = {sentence.text}")
        if sentence.sent_id is None:
            place = len(comments) - comments[-1].startswith("# text")
            comments.insert(place, f"# sent_id = {number}")
        yield sentence

"""The text that a browser shows of a page, with a blank line after each block."""

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping

_BLOCKS = set(
    "address article aside blockquote body button caption center dd details dialog div dl dt "
    "fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main menu nav ol "
    "option p pre section summary table td textarea th tr ul".split()
)
_UNSEEN = set("datalist iframe noscript object rp rt script style svg template title".split())
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_SPACES = re.compile(r"[ \t\r\n\f]+")
_PROLOGUE = r"(?:\s|<\?xml[^>]*>|<!--(?:(?!-->).)*-->)*+"
_PAGE = re.compile(
    rf"{_PROLOGUE}<(?:!doctype\s+html|(?:html|head|body|meta)[\s>]"
    r"|(p|div|h[1-6]|article|section|main|ul|ol|table|title)[\s>].*</\1\s*>)",
    re.IGNORECASE | re.DOTALL,
)
_CHARSET = re.compile(rb"""<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w-]+)""", re.I)


def is_html(head: str) -> bool:
    return bool(_PAGE.match(head))


def declared_encoding(head: bytes) -> str | None:
    """A page that is valid UTF-8 beyond ASCII was saved anew, whatever it declares."""
    text = head.decode("utf-8", "replace")[:-1]
    if not (match := _CHARSET.search(head[:4096])) or not (text.isascii() or "\ufffd" in text):
        return None
    try:
        name = codecs.lookup(match[1].decode()).name
    except LookupError:
        return None
    # As browsers read these.
    return None if name.startswith("utf") else "cp1252" if name in ("ascii", "iso8859-1") else name


class _Text:
    """A target for lxml's parser, which closes what the page leaves open."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self._open: list[tuple[bool, bool]] = [(False, False)]  # hidden, and preformatted
        self._gap: str | None = None  # what is due before the next text; None at the start

    def _break(self, gap: str) -> None:
        if self._gap is not None:
            self._gap = max(self._gap, gap, key=["", " ", "\n", "\n\n"].index)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        hidden, verbatim = self._open[-1]
        hidden |= tag in _UNSEEN or "hidden" in attributes
        hidden |= bool(_HIDING.search(attributes.get("style") or ""))
        self._open.append((hidden, verbatim or tag in ("pre", "textarea")))
        if not hidden and (tag in _BLOCKS or tag == "br"):
            self._break("\n" if tag == "br" and self._gap != "\n" else "\n\n")

    def end(self, tag: str) -> None:
        hidden, _ = self._open.pop()
        if not hidden and tag in _BLOCKS:
            self._break("\n\n")

    def data(self, text: str) -> None:
        hidden, verbatim = self._open[-1]
        for number, word in enumerate(
            [] if hidden else [text] if verbatim else _SPACES.split(text)
        ):
            self._break(" " * bool(number))
            if word:
                self.parts += [self._gap or "", word]
                self._gap = ""

    def close(self) -> None:
        self.parts.append("\n")


def visible_text(blocks: Iterable[str]) -> Iterator[str]:
    from lxml import etree

    target = _Text()
    parser = etree.HTMLParser(target=target, huge_tree=True)
    for block in blocks:
        parser.feed(block)
        yield "".join(target.parts)
        target.parts.clear()
    parser.close()
    yield "".join(target.parts)

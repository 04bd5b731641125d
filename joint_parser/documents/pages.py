"""The text that a reader sees of HTML, TEI and subtitles, with a blank line after each block."""

import html
import re
from collections.abc import Callable
from typing import Any

import webencodings

from joint_parser.corpus.lines import LINE_BREAK

_BLOCKS = set(
    "address article aside blockquote body button caption center dd details dialog div dl dt "
    "fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main menu nav ol "
    "option p pre section summary table td textarea th tr ul".split()
)
_UNSEEN = set("datalist iframe noscript object rp rt script style svg template title".split())
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_CHARSET = re.compile(rb"""<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w-]+)""", re.I)
_SPACE, _LINE, _BLOCK = "\ud800\ud801\ud802"  # no text has these
_GAP = re.compile("[\ud800-\ud802]+")
_TEI_BLOCKS = "ab byline cell closer dateline div head item lg note opener p sp speaker trailer u"
_TEI = {
    **dict.fromkeys(_TEI_BLOCKS.split(), "div"),
    **dict.fromkeys(("teiHeader", "facsimile", "standOff", "del", "fw", "desc"), "template"),
    "lb": "br",
}
_UNBROKEN = re.compile(r"""\s*<[lpc]b\s[^>]*break=["']no["'][^>]*/>\s*""")


def declared_encoding(head: bytes) -> str | None:
    """As browsers read its label. A label that can be read as ASCII is not in UTF-16."""
    match = _CHARSET.search(re.sub(rb"(?s)<!--.*?-->", b"", head[:8192]))
    found = match and webencodings.lookup(match[1].decode())
    return found.codec_info.name if found and not found.name.startswith("utf") else None


def _gap(match: re.Match[str]) -> str:
    lines = 2 if _BLOCK in match[0] else min(2, match[0].count(_LINE))
    return "\n" * lines or " "


def _is_hidden(node: Any) -> bool:
    style = node.attrs.get("style") or ""
    return node.tag in _UNSEEN or "hidden" in node.attrs or bool(_HIDING.search(style))


def html_text(page: str, leave_out: str | None = None) -> str:
    """`leave_out` is a CSS selector."""
    from selectolax.lexbor import LexborHTMLParser

    parts, tree = [], LexborHTMLParser(page, scripting=True)
    for node in tree.css(leave_out) if leave_out else ():
        node.decompose()
    stack: list[tuple[Any, bool]] = [(tree.body, False)]  # each with whether it is preformatted
    while stack:
        node, verbatim = stack.pop()
        if node is None:
            parts.append(_BLOCK)
        elif (text := node.text_content) is not None:
            parts.append(text if verbatim else re.sub(r"[ \t\r\n\f]+", _SPACE, text))
        elif node.is_element_node and not _is_hidden(node):
            parts.append(_LINE if (tag := node.tag) == "br" else _BLOCK * (tag in _BLOCKS))
            stack += [(None, False)] * (tag in _BLOCKS)
            verbatim |= tag in ("pre", "textarea")
            stack += reversed([(child, verbatim) for child in node.iter(include_text=True)])
    return _GAP.sub(_gap, "".join(parts).strip(_SPACE + _LINE + _BLOCK)) + "\n"


def tei_text(document: str) -> str:
    """By way of HTML. Notes follow the text, and of several readings the first is taken."""
    from lxml import etree

    parser = etree.XMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    joined = _UNBROKEN.sub(lambda match: f"<!--{match[0]}-->", document)  # errors keep their line
    root = etree.fromstring(joined.lstrip().encode(), parser)
    named = [(element, etree.QName(element).localname) for element in root.iter()]
    for element, name in named:
        element.tag = _TEI.get(name, "span")
    for element, name in named:
        if name in ("choice", "app"):
            element.text, element[:] = None, element[:1]
        elif name == "l":
            etree.SubElement(element, "br")
        elif name == "note" and not any(up.tag == "template" for up in element.iterancestors()):
            moved = etree.SubElement(root, "div")
            moved.text, moved[:], element.text, element.tag = element.text, element, None, "span"
    return html_text(etree.tostring(root, method="html", encoding="unicode"))


def subtitle_text(text: str) -> str:
    """SubRip or WebVTT. A sentence may go on in the next cue, so cues make no paragraphs."""
    import webvtt

    lines = LINE_BREAK.split(text.lstrip())
    cues = webvtt.from_buffer(lines, "vtt" if lines[0].startswith("WEBVTT") else "srt").captions
    if broken := sum(bool(re.match(r"\s*\d\S*\s*-->", line)) for line in lines) - len(cues):
        raise ValueError(f"{broken} of its cues have a broken number or time")
    plain = (html.unescape(re.sub(r"\{\\[^{}]*\}", "", cue.text)) for cue in cues)
    return " ".join(" ".join(plain).split()) + "\n"


READERS: dict[str, Callable[[str], str]] = {
    "html": html_text,
    "tei": tei_text,
    "subtitles": subtitle_text,
}

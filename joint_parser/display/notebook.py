"""What a notebook shows for a sentence or a document."""

from joint_parser.corpus.annotation import Annotated
from joint_parser.display import page, svg

_DRAWN = 50  # sentences of a document


def html(sentences: list[Annotated]) -> str:
    drawn = "".join(page.scrolling(svg.draw(sentence)) for sentence in sentences[:_DRAWN])
    rest = len(sentences) - _DRAWN
    return drawn + f"<p>and {rest:,} more sentences</p>" * (rest > 0)

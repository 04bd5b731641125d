"""What a notebook shows for a sentence or a document."""

from joint_parser.corpus.sentence import Document, Sentence
from joint_parser.display import page, svg

_DRAWN = 50  # sentences of a document


def html(shown: Sentence | Document) -> str:
    sentences = [shown] if isinstance(shown, Sentence) else shown.sentences
    drawn = "".join(page.scrolling(svg.draw(sentence)) for sentence in sentences[:_DRAWN])
    rest = len(sentences) - _DRAWN
    return drawn + f"<p>and {rest:,} more sentences</p>" * (rest > 0)

"""The page on which a visitor types a sentence and sees its analysis."""

from collections.abc import Iterable, Sequence

from joint_parser.corpus.sentence import Sentence
from joint_parser.display import page, svg
from joint_parser.display.text import markup

LONGEST = 5000  # characters
_EXAMPLE = "She looked the word up."


def drawn(sentence: Sentence) -> str:
    rows = [(str(e), e.category or "", e.citation or "") for e in sentence.expressions]
    listed = page.table("Expressions", [("Words", "Category", "Entry"), *rows], 3) if rows else ""
    return page.figure(sentence, svg.draw(sentence)) + listed


def form(
    models: Iterable[str], model: str, text: str, figures: Sequence[str], error: str = ""
) -> str:
    options = "".join(
        f"<option{' selected' * (name == model)}>{markup(name)}</option>" for name in models
    )
    typed = "\n".join(map(markup, text.splitlines()))
    parts = [
        "<h1>joint-parser</h1>",
        '<form method="post" accept-charset="utf-8"><p><textarea name="text" aria-label="Text" '
        f'dir="auto" rows="4" maxlength="{LONGEST}" placeholder="{_EXAMPLE}" required autofocus '
        f'style="width:100%;max-width:50rem;font:inherit">{typed}</textarea></p>'
        f'<p><select name="model" aria-label="Model">{options}</select> <button>Parse</button> '
        '<a href="docs">API</a></p></form>',
        *[f'<p class="error" role="alert">{markup(error)}</p>'] * bool(error),
    ]
    return "".join(page.page("joint-parser", [*parts, *figures]))

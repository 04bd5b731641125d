"""The spaCy component `joint_parser`. spaCy imports this module by its entry point."""

import json
import shutil
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc, Span, Token
from spacy.util import minibatch

from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import JointParserError
from joint_parser.integrations.spacy_docs import annotate, given_sentences, new_doc, noun_chunks

if TYPE_CHECKING:
    from joint_parser.parser import Parser

_TOKENS = ("auto", "own", "keep")
_SAVED, _MODEL = "settings.json", "model"


def _own_tokens(span: Span) -> list[Token]:
    """A span's id lists them by their distance from its start. It is saved with the span."""
    places = span.id_.removeprefix("mwe:").split() if span.id_.startswith("mwe:") else None
    return list(span) if places is None else [span[int(place)] for place in places]


Span.set_extension("mwe_tokens", getter=_own_tokens, force=True)


def _rules(tokenizer: Any) -> list[Any]:
    finders = "prefix_search suffix_search infix_finditer token_match url_match".split()
    owners = (getattr(tokenizer, name) for name in finders)
    return [len(tokenizer.rules or ()), *(getattr(f, "__self__", f) for f in owners)]


class JointParser:
    def __init__(self, nlp: Language, model: str, tokens: str, options: dict[str, Any]) -> None:
        if tokens not in _TOKENS:
            raise JointParserError(f"tokens is {tokens!r}; use {', '.join(_TOKENS)}")
        self._nlp, self._model, self._tokens, self._options = nlp, model, tokens, options
        nlp.vocab.get_noun_chunks = noun_chunks  # for docs from a DocBin or another process

    @cached_property
    def parser(self) -> "Parser":
        """It loads on first use, since `from_disk` may yet bring the model."""
        from joint_parser.parser import Parser

        options = dict(self._options)
        runtime = {
            key: options.pop(key) for key in ("backend", "device", "threads") if key in options
        }
        return Parser.from_pretrained(self._model, **runtime).with_options(**options)

    @cached_property
    def _default_rules(self) -> list[Any] | None:
        default = type(self._nlp)().tokenizer
        return _rules(default) if isinstance(default, Tokenizer) else None

    def _may_tokenize(self, doc: Doc) -> bool:
        """In a blank pipeline, for a doc that is as the default tokenizer made it."""
        nlp = self._nlp
        if self._tokens != "auto":
            return self._tokens == "own"
        if len(nlp.component_names) > 1 or type(nlp.tokenizer) is not Tokenizer:
            return False
        bare = not (doc.user_data or doc.spans or doc.cats)
        bare = bare and not any(map(doc.has_annotation, ("TAG", "POS", "DEP", "ENT_IOB")))
        if not bare or any(token.is_sent_start for token in doc[1:]):
            return False
        same = [token.text for token in doc] == [token.text for token in nlp.tokenizer(doc.text)]
        return same and _rules(nlp.tokenizer) == self._default_rules

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], batch_size: int = 256) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):  # type: ignore[no-untyped-call]
            work: list[tuple[Doc, list[tuple[Sentence, list[int]]]]] = []
            for doc in batch:
                if self._may_tokenize(doc):
                    work.append(new_doc(doc, list(self.parser.segment(doc.text))))
                else:
                    work.append((doc, given_sentences(doc, self.parser.segment)))
            list(self.parser.annotate(sentence for _, own in work for sentence, _ in own))
            yield from (annotate(doc, own) for doc, own in work)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """A model that is not bundled goes along, and so do lexicons."""
        from joint_parser.model.io.locate import bundled_names

        folder = Path(path)
        folder.mkdir(parents=True, exist_ok=True)
        if self._model not in bundled_names():
            if self.parser.folder.resolve() != (folder / _MODEL).resolve():
                shutil.rmtree(folder / _MODEL, ignore_errors=True)
            self.parser.save_pretrained(folder / _MODEL)
        given = self._options.get("lexicon", [])
        files = list(map(Path, [given] if isinstance(given, str) else given))
        names = [f"lexicon-{n}{''.join(file.suffixes)}" for n, file in enumerate(files)]
        for file, name in zip(files, names, strict=True):
            (folder / name).write_bytes(file.read_bytes())
        saved = {"own_model": self._model not in bundled_names(), "lexicon": names}
        (folder / _SAVED).write_text(json.dumps(saved), "utf-8")

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "JointParser":
        folder = Path(path).absolute()
        saved = json.loads((folder / _SAVED).read_text("utf-8"))
        self._model = str(folder / _MODEL) if saved["own_model"] else self._model
        self._options = self._options | {"lexicon": [str(folder / n) for n in saved["lexicon"]]}
        vars(self).pop("parser", None)
        return self


@Language.factory(
    "joint_parser",
    default_config={"model": "en", "tokens": "auto", "options": {}},
    assigns=[
        *(f"token.{name}" for name in "pos tag morph lemma head dep is_sent_start".split()),
        *("doc.sents", "doc.spans"),
    ],
)
def make_component(
    nlp: Language, name: str, model: str, tokens: str, options: dict[str, Any]
) -> JointParser:
    return JointParser(nlp, model, tokens, options)

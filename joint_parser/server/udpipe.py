"""The parameters of UDPipe's REST service, as work for the parser."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from joint_parser.corpus import misc
from joint_parser.corpus.lines import LINE_BREAK
from joint_parser.corpus.readers import MAX_WORDS, read_blocks, too_long
from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.corpus.writers import render
from joint_parser.documents.inputs import identified
from joint_parser.errors import InputError
from joint_parser.language_codes import code_of
from joint_parser.parser import Parser
from joint_parser.server.batching import Work

FORMATS = ("conllu", "horizontal", "vertical")
OUTPUTS = (*FORMATS, "plaintext")
_TOKENIZER_OPTIONS = ("presegmented", "ranges", "normalized_spaces")
_TAGS = ("lemma", "upos", "xpos", "feats")
_DATA = "data"


def model_for(name: str, languages: Mapping[str, Collection[str]]) -> tuple[str, str | None] | None:
    """A client names a model by its start, or by a language, which it then has given too."""
    for model in (own for own in languages if f"{own.lower()}-".startswith(f"{name.lower()}-")):
        return model, None
    if len(start := name.partition("-")[0]) <= 3 and start != name:  # en-fast is no language
        return None
    for model in sorted(languages, key=lambda own: len(languages[own]) > 1):
        if (code := code_of(name, languages[model])) in languages[model]:
            return model, code
    return None


def _format(parameters: Mapping[str, str], name: str, known: tuple[str, ...]) -> str:
    if (format := parameters.get(name) or known[0]) not in known:
        raise InputError(f"no {name} format {format!r}; use {', '.join(known)}")
    return format


def _tokenized(parser: Parser, data: str, given: str) -> Iterator[Sentence]:
    options = set(filter(None, map(str.strip, given.split(";"))))
    if unknown := options.difference(_TOKENIZER_OPTIONS):
        raise InputError(
            f"no tokenizer option {min(unknown)!r}; use {', '.join(_TOKENIZER_OPTIONS)}"
        )
    for sentence in parser.segment(data, lines="presegmented" in options, source=_DATA):
        inner = {i for t in sentence.multiword_tokens for i in range(t.first, t.last + 1)}
        tokens: list[Token | Word] = [w for w in sentence.words if w.id not in inner]
        for token in tokens + [*sentence.multiword_tokens]:
            if "normalized_spaces" in options:
                token.misc = None if misc.spaces_after(token.misc) else "SpaceAfter=No"
            if "ranges" in options:
                token.misc = misc.put(token.misc, "TokenRange", f"{token.start}:{token.end}")
        yield sentence


def _given(data: str, format: str) -> Iterator[Sentence]:
    """Horizontal input has a no-break space for a space inside a word."""
    if format == "conllu":
        yield from read_blocks([data], _DATA)
        return
    forms: list[str] = []
    for number, line in enumerate([*LINE_BREAK.split(data), ""], 1):
        if format == "horizontal":
            cells = (own.replace("\xa0", " ") for own in line.replace("\t", " ").split(" "))
            forms = [form for form in cells if form.strip()]
        elif form := line.partition("\t")[0].strip():
            forms.append(form)
            continue
        if len(forms) > MAX_WORDS:
            raise too_long(_DATA, number)
        if forms:
            yield Sentence([Word(id_, form) for id_, form in enumerate(forms, 1)])
        forms = []


def _merged(given: Sentence, parsed: Sentence, tags: bool, tree: bool) -> Sentence:
    """The columns of a step that was not asked for stay as they were given."""
    result, source = (parsed, given) if tree else (given, parsed)
    for word, other in zip(result.words, source.words, strict=True) if tags != tree else ():
        for name in _TAGS:
            setattr(word, name, getattr(other, name))
    return result


def _written(sentences: Iterable[Sentence], format: str) -> str:
    if format == "conllu":
        return "".join(render(sentences, "conllu"))
    if format == "plaintext":
        return "".join(misc.spelled(t.form, t.misc) for own in sentences for t in own.tokens)
    forms = ([word.form for word in sentence.words] for sentence in sentences)
    if format == "vertical":
        return "".join("\n".join(own) + "\n\n" for own in forms)
    return "".join(" ".join(form.replace(" ", "\xa0") for form in own) + "\n" for own in forms)


def work_for(
    parser: Parser, parameters: Mapping[str, str]
) -> tuple[Work, Callable[[list[Sentence]], str]]:
    """The work, and what makes the result of its sentences."""
    if _DATA not in parameters:
        raise InputError("the parameter data is missing")
    data, output = parameters[_DATA].removeprefix("\ufeff"), _format(parameters, "output", OUTPUTS)
    tags, tree = (parameters.get(step, "none") != "none" for step in ("tagger", "parser"))
    if "tokenizer" in parameters:
        sentences = identified(_tokenized(parser, data, parameters["tokenizer"]))
    else:
        sentences = identified(_given(data, _format(parameters, "input", FORMATS)))
    originals = deque[Sentence]()

    def copies() -> Iterator[Sentence]:
        for sentence in sentences:
            originals.append(sentence)
            yield sentence.copy()

    def finished(done: list[Sentence]) -> str:
        if tags != tree:
            done = [_merged(a, b, tags, tree) for a, b in zip(originals, done, strict=True)]
        return _written(done, output)

    own = copies() if tags != tree else sentences
    return Work(parser if tags or tree else None, own, lambda sentence: sentence), finished

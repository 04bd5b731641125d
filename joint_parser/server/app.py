"""The routes."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel, ConfigDict
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import json_records
from joint_parser.documents.inputs import identified
from joint_parser.errors import InputError, JointParserError
from joint_parser.parser import Parser
from joint_parser.server import page, udpipe
from joint_parser.server.batching import Batcher, Work
from joint_parser.server.limits import Admission, Limits

_STEPS = ["tokenizer", "tagger", "parser"]
_NOTICE = "Joint-Parser-Notice"
_FEW = 50  # sentences, which are written without leaving the event loop
_PARAMETERS = {
    "data": "The input",
    "model": "One of /models, the start of one, or a language",
    "language": "That of the data, which is otherwise identified",
    "tokenizer": "If present, data is raw text. It may hold presegmented, ranges and "
    "normalized_spaces, joined by semicolons.",
    "tagger": "If present and not none, lemmas, tags and features are filled in.",
    "parser": "If present and not none, the tree and the expressions are filled in.",
    "input": f"Without tokenizer: {', '.join(udpipe.FORMATS)}",
    "output": ", ".join(udpipe.OUTPUTS),
}
_ERRORS: dict[int | str, dict[str, Any]] = {
    400: {"description": "A mistake, in plain text"},
    408: {"description": "The upload has stalled"},
    413: {"description": "The request is too large"},
    503: {"description": "The queue is full, or the server is shutting down"},
}


class Served(NamedTuple):
    parser: Callable[[str | None], Parser]  # for a language, or for any
    acknowledgements: list[str]
    alias: str  # as it was given at the start
    languages: list[str]
    description: str = ""


class Texts(BaseModel):
    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"texts": [page.EXAMPLE]}]}
    )

    texts: list[str]
    model: str | None = None
    language: str | None = None


def _described(model: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The parameters for OpenAPI, in a query and in a form. "Try it out" sends their examples."""
    examples = {"data": page.EXAMPLE, "model": model, "tokenizer": "normalized_spaces"}
    examples |= {"tagger": "yes", "parser": "yes", "output": "conllu"}
    schema = {
        name: {"type": "string", "description": text, "example": examples.get(name, "")}
        for name, text in _PARAMETERS.items()
    }
    query = [{"name": name, "in": "query", "schema": own} for name, own in schema.items()]
    form = {"schema": {"type": "object", "properties": schema, "required": ["data"]}}
    kinds = ("application/x-www-form-urlencoded", "multipart/form-data")
    return {"parameters": query}, {"requestBody": {"content": dict.fromkeys(kinds, form)}}


async def _parameters(request: Request) -> dict[str, str]:
    """Of the query and the form. The framework would read bytes that are no UTF-8 as Latin-1."""
    body, kind = await request.body(), request.headers.get("content-type", "").lower()
    try:
        text = body.decode()
        pairs = parse_qsl(request.scope["query_string"].decode(), True, errors="strict")
        if not kind.startswith("multipart/"):
            return dict(pairs + parse_qsl(text, True, errors="strict"))
    except UnicodeError:
        raise InputError("the request is not in UTF-8") from None
    async with request.form(max_part_size=len(body)) as form:
        own = {k: v if isinstance(v, str) else (await v.read()).decode() for k, v in form.items()}
    return dict(pairs) | own


def create_app(
    models: Mapping[str, Served], limits: Limits, workers: int, origins: Sequence[str] = ()
) -> FastAPI:
    """The first of the models is the default. Pages from the `origins` may read the answers."""
    batcher, default = Batcher(workers), next(iter(models))
    purposes = {name: own.description for name, own in models.items()}
    by_query, by_form = _described(default)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        batcher.stop()

    app: FastAPI = FastAPIOffline(
        title="joint-parser", version=version("joint-parser"), lifespan=lifespan, redoc_url=None
    )
    app.add_middleware(Admission, limits=limits)
    if origins:
        app.add_middleware(
            CORSMiddleware,
            origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=[_NOTICE],
        )

    @app.exception_handler(JointParserError)
    @app.exception_handler(HTTPException)
    @app.exception_handler(RequestValidationError)
    async def mistake(_: Request, error: Exception) -> Response:
        status, message = 400, str(error)
        if isinstance(error, HTTPException):
            status, message = error.status_code, error.detail
        elif isinstance(error, RequestValidationError):
            message = "; ".join(
                f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()
            )
        body = f"{message}\n".encode(errors="replace")
        return PlainTextResponse(body, status, {"X-Content-Type-Options": "nosniff"})

    def chosen(name: str | None, language: str | None) -> tuple[str, Parser]:
        """With no name, the first model is taken, unless the language asks for another."""
        named = [own for own, served in models.items() if name in (own, served.alias)]
        known = {own: served.languages for own, served in models.items()}
        wanted = "" if named else name or language or ""
        found = udpipe.model_for(wanted, known) if wanted else None
        if name and not (named or found):
            raise InputError(f"no model {name!r}; this server has {', '.join(models)}")
        model, code = found or ([*named, default][0], None)
        return model, models[model].parser(language or code)

    async def done(work: Work, request: Request) -> list[Any]:
        """The work is dropped if its client goes."""
        future = asyncio.wrap_future(batcher.submit(work))
        while not (await asyncio.wait([future], timeout=1))[0]:
            if await request.is_disconnected():
                future.cancel()
                raise InputError("the client has gone")
        return future.result()

    async def answer(work: Work, content: Any) -> Response:
        def respond() -> Response:
            notice = (
                {_NOTICE: work.notice.encode("ascii", "replace").decode()} if work.notice else {}
            )
            return JSONResponse(content(), headers=notice)

        return respond() if len(work.written) <= _FEW else await run_in_threadpool(respond)

    @app.get("/health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.get("/models")
    @app.post("/models", include_in_schema=False)
    async def listed() -> dict[str, Any]:
        """The models that are served, as UDPipe lists them."""
        return {"models": dict.fromkeys(models, _STEPS), "default_model": default}

    @app.get("/process", responses=_ERRORS, openapi_extra=by_query)
    @app.post("/process", responses=_ERRORS, openapi_extra=by_form)
    async def process(request: Request) -> Response:
        """As UDPipe's REST service. It gives `model`, `acknowledgements` and `result`."""
        parameters = await _parameters(request)
        name, parser = chosen(parameters.get("model"), parameters.get("language"))
        work, finished = udpipe.work_for(parser, parameters)
        sentences = await done(work, request)
        about = {"model": name, "acknowledgements": models[name].acknowledgements}
        about |= {"notice": work.notice} if work.notice else {}
        return await answer(work, lambda: about | {"result": finished(sentences)})

    @app.post("/parse", responses=_ERRORS)
    async def parse(given: Texts, request: Request) -> Response:
        """For each text, a list of its sentences as `--format jsonl` has them."""
        parser, owners = chosen(given.model, given.language)[1], deque[int]()

        def sentences() -> Iterator[Sentence]:
            for number, text in enumerate(given.texts):
                for sentence in identified(parser.segment(text)):
                    owners.append(number)
                    yield sentence

        work = Work(parser, sentences(), lambda s: json_records([s]))
        records = await done(work, request)
        by_text: list[list[Any]] = [[] for _ in given.texts]
        for number, own in zip(owners, records, strict=True):
            by_text[number] += own
        return await answer(work, lambda: by_text)

    @app.api_route("/", methods=["GET", "POST"], include_in_schema=False)
    async def front(request: Request) -> Response:
        name, text = default, ""
        try:
            parameters = await _parameters(request)
            text = page.typed(parameters.get("text", ""))
            name, parser = chosen(parameters.get("model"), parameters.get("language"))
            if "text" in parameters:
                page.check(text)
            work = Work(parser, identified(parser.segment(text)), page.drawn)
            figures = await done(work, request)
        except InputError as error:
            return HTMLResponse(page.form(purposes, name, text, [], str(error)), 400)
        return HTMLResponse(page.form(purposes, name, text, figures, work.notice or ""))

    return app

"""Refusing a request: 408 if it stalls, 413 for its size, and 503 when busy or stopping."""

import asyncio
from typing import NamedTuple

from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LARGE_AT_ONCE = 8  # requests at the size limit, or their like in bytes
_SMALL = 10_000  # bytes. Such a request needs only a place in the queue
_FREE = ("/health", "/models")


class Limits(NamedTuple):
    bytes: int = 1_000_000
    requests: int = 256
    stall: float = 20  # seconds without a byte of the body


class Admission:
    """It reads the whole body, so that a route never waits for a client."""

    def __init__(self, app: ASGIApp, limits: Limits) -> None:
        self._app, self._limits, self._requests, self._bytes = app, limits, 0, 0

    def _refusal(self, size: int) -> PlainTextResponse | None:
        limits = self._limits
        if size > limits.bytes:
            return PlainTextResponse(
                f"the request has over {limits.bytes:,} bytes; send less\n", 413
            )
        crowded = size > _SMALL and self._bytes + size > _LARGE_AT_ONCE * limits.bytes
        if crowded or self._requests >= limits.requests:
            return PlainTextResponse("the queue is full; try again\n", 503, {"Retry-After": "1"})
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"] in _FREE:
            return await self._app(scope, receive, send)
        begun = False

        async def watched(message: Message) -> None:
            nonlocal begun
            begun = True
            await send(message)

        try:
            return await self._admit(scope, receive, watched)
        except TimeoutError:
            cause, status = f"nothing arrived for {self._limits.stall:g} seconds", 408
        except asyncio.CancelledError:  # uvicorn would answer 500
            cause, status = "the server is shutting down", 503
        if not begun:
            headers = {"Connection": "close", "Retry-After": "1"}
            await PlainTextResponse(f"{cause}; try again\n", status, headers)(scope, receive, send)

    async def _admit(self, scope: Scope, receive: Receive, send: Send) -> None:
        size, parts = len(scope["query_string"]), []
        refusal = self._refusal(size + int(dict(scope["headers"]).get(b"content-length", 0)))
        while refusal is None:
            message = await asyncio.wait_for(receive(), self._limits.stall)
            if message["type"] == "http.disconnect":
                return
            parts.append(message.get("body", b""))
            size += len(parts[-1])
            refusal = self._refusal(size)
            if not message.get("more_body"):
                break
        if refusal is not None:
            return await refusal(scope, receive, send)
        pending: list[Message] = [{"type": "http.request", "body": b"".join(parts)}]

        async def again() -> Message:
            return pending.pop() if pending else await receive()

        self._requests, self._bytes = self._requests + 1, self._bytes + size
        try:
            await self._app(scope, again, send)
        finally:
            self._requests, self._bytes = self._requests - 1, self._bytes - size

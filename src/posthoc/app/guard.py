"""Let only this computer's own browser tab reach the page.

The token is the first part of every path. A cookie would also go to other programs on this host.
"""

import secrets

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from posthoc import limits


class Guard:
    """Refuses a request or WebSocket without the token, or with a foreign Host or Origin."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._prefix = f"/{token}"
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        sockets = " ".join(f"ws://{host}" for host in sorted(self._hosts))
        policy = (
            f"default-src 'self'; connect-src 'self' {sockets}; img-src 'self' data:; "
            "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; form-action 'none'"
        )
        self._headers = [
            (b"content-security-policy", policy.encode()),
            (b"referrer-policy", b"same-origin"),
            (b"x-content-type-options", b"nosniff"),
        ]

    def _admits(self, scope: Scope, headers: Headers) -> bool:
        start = f"{scope['path']}/"[: len(self._prefix) + 1]
        host = headers.get("host")
        return (
            secrets.compare_digest(start.encode(errors="replace"), f"{self._prefix}/".encode())
            and host in self._hosts
            and headers.get("origin") in (None, f"http://{host}")
        )

    def _refusal(self, scope: Scope) -> ASGIApp | None:
        """Return the response to a request that must not reach the page, or else None."""
        headers = Headers(scope=scope)
        if not self._admits(scope, headers):
            return PlainTextResponse("Open the address that posthoc printed when it started.", 403)
        if scope["path"] == self._prefix:
            return RedirectResponse(f"{self._prefix}/")
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > limits.FILE_BYTES:
            most = limits.FILE_BYTES // 2**20
            return PlainTextResponse(f"The file is past the limit of {most} MB.", 413)
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *self._headers]
            await send(message)

        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif (refusal := self._refusal(scope)) is None:
            await self._app({**scope, "root_path": self._prefix}, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, with_headers)

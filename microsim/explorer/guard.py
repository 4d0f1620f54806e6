"""What is refused before a request reaches the page."""

from __future__ import annotations

import re
from collections.abc import Collection

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_VISITORS = 50
# The browser itself then refuses anything from elsewhere. Shiny's widgets need the two 'unsafe' sources.
POLICY = "default-src 'self' data: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'"


class Guard:
    """Any web page can send requests to a loopback port, directly or under a name of its own that it points there."""

    def __init__(self, app: ASGIApp, hosts: Collection[str] | None) -> None:
        self.app, self.hosts, self.visitors = app, hosts, 0

    def _is_foreign(self, headers: Headers) -> bool:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        name = re.sub(r":\d+$", "", host).strip("[]")  # Any port will do, since a tunnel may change it.
        if self.hosts is not None and name not in self.hosts:
            return True
        return origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Security-Policy"] = POLICY
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif scope["type"] == "http":
            app = self.app
            if self._is_foreign(Headers(scope=scope)):
                app = PlainTextResponse("Open the explorer at the address that it printed.", 403)
            elif scope["method"] not in ("GET", "HEAD"):  # Shiny would store an upload even with no field for one.
                app = PlainTextResponse("The explorer takes no uploads.", 405)
            elif scope["path"] == "/" and self.visitors >= MOST_VISITORS:
                app = PlainTextResponse(f"The explorer is open in {MOST_VISITORS} pages. Try again later.", 503)
            await app(scope, receive, send_with_policy)
        elif self._is_foreign(Headers(scope=scope)) or self.visitors >= MOST_VISITORS:
            await send({"type": "websocket.close", "code": 1008})
        else:
            self.visitors += 1
            try:
                await self.app(scope, receive, send)
            finally:
                self.visitors -= 1

"""Keeps other sites, open in the same browser, away from the server."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # Should any text ever slip through as markup, a browser still runs and fetches nothing.
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",  # another release may serve the same address tomorrow
}


class Guard:
    """Refuses a foreign Host, as from a name that was pointed at 127.0.0.1, and a foreign Origin."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = [name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = PlainTextResponse(f"this server answers only its own page, http://{self.hosts[0]}/", 403)
        await (self.app if self._is_own(Headers(scope=scope)) else refusal)(scope, receive, with_headers)

    def _is_own(self, headers: Headers) -> bool:
        host = headers.get("host", "").lower()
        # A browser states the origin of every POST. Programs such as curl state none.
        return host in self.hosts and all(origin == f"http://{host}" for origin in headers.getlist("origin"))

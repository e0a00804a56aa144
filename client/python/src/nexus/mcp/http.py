"""The streamable HTTP transport."""

import hmac
import socket
import sys
from typing import Any

import uvicorn
from mcp.server.mcpserver import MCPServer
from mcp.server.transport_security import TransportSecuritySettings
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send


def _requiring(secret: str, app: ASGIApp) -> ASGIApp:
    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            scheme, _, given = Headers(scope=scope).get("authorization", "").partition(" ")
            is_right = hmac.compare_digest(given.encode("latin-1"), secret.encode())
            if scheme.lower() != "bearer" or not is_right:
                message = "Send the secret of --http-secret-file as a Bearer token."
                refusal = PlainTextResponse(message, 401, {"WWW-Authenticate": "Bearer"})
                return await refusal(scope, receive, send)
        await app(scope, receive, send)

    return guarded


async def serve(server: MCPServer[Any], listener: socket.socket, secret: str) -> None:
    """With no secret, the checks of Host and Origin keep web pages out."""
    host, port = listener.getsockname()[:2]
    host = f"[{host}]" if ":" in host else host
    names = [f"{name}:*" for name in (host, "localhost")]
    security = TransportSecuritySettings(
        allowed_hosts=names,
        allowed_origins=[f"http://{name}" for name in names],
        validate_host=not secret,
    )
    app: ASGIApp = server.streamable_http_app(stateless_http=True, transport_security=security)
    config = uvicorn.Config(_requiring(secret, app) if secret else app, log_level="warning")
    print(f"Serving MCP on http://{host}:{port}/mcp", file=sys.stderr, flush=True)
    await uvicorn.Server(config).serve([listener])

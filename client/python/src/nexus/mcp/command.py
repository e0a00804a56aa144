"""The command line of `nexus-mcp`."""

import argparse
import asyncio
import contextlib
import importlib.util
import ipaddress
import os
import pkgutil
import socket
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nexus import AsyncClient, NexusError, Tls
from nexus.mcp.answers import Bounds


def _at_least(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"it must be at least {least}")
        return int(text)

    return number


def _content(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise argparse.ArgumentTypeError(f"cannot read {path!r}: {error.strerror}") from None


def _secret(path: str) -> str:
    if secret := _content(path).decode("utf-8-sig").rstrip("\r\n"):
        return secret
    raise argparse.ArgumentTypeError(f"{path!r} is empty")


def _function(name: str) -> Any:
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise argparse.ArgumentTypeError(f"cannot import {name!r}: {error}") from None


def _listener(address: str) -> socket.socket:
    host, _, port = address.rpartition(":")
    family = socket.AF_INET6 if host.startswith("[") else socket.AF_INET
    try:
        return socket.create_server((host.strip("[]") or "127.0.0.1", int(port)), family=family)
    except (OSError, ValueError, OverflowError) as error:
        raise argparse.ArgumentTypeError(f"cannot listen on {address!r}: {error}") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "nexus-mcp",
        description="Serves a Nexus database over the Model Context Protocol. It only reads, "
        "unless you give --allow-writes.",
    )
    add = parser.add_argument
    add("--allow-writes", action="store_true", help="also offer the tool write_cypher")
    add("--max-rows", type=_at_least(1), default=Bounds.rows, help="in an answer (%(default)s)")
    add("--max-bytes", type=_at_least(2048), default=Bounds.bytes, help="likewise (%(default)s)")
    add("--timeout", type=_at_least(1), default=30, help="seconds for a call (%(default)s)")
    add("--embed", type=_function, metavar="MODULE:FUNCTION", help="gives a text's vector")
    add("--http", type=_listener, metavar="[HOST:]PORT", help="serve HTTP in place of stdio")
    add("--http-secret-file", type=_secret, metavar="FILE", help="the Bearer token of its clients")

    group = parser.add_argument_group(
        "the database",
        "Each can also be a variable, such as NEXUS_SERVER. NEXUS_TOKEN and NEXUS_PASSWORD hold "
        "the secrets themselves.",
    )
    options: list[tuple[str, str, Callable[[str], Any]]] = [
        ("server", "HOST:PORT", str),
        ("database", "NAME", str),
        ("token-file", "FILE", _secret),
        ("user", "NAME", str),
        ("password-file", "FILE", _secret),
        ("tls-ca", "FILE", _content),
        ("tls-cert", "FILE", _content),
        ("tls-key", "FILE", _content),
        ("tls-server-name", "NAME", str),
    ]
    for name, metavar, kind in options:
        default = os.environ.get(f"NEXUS_{name.upper().replace('-', '_')}") or None
        group.add_argument(f"--{name}", type=kind, metavar=metavar, default=default)
    group.add_argument("--tls", action="store_true", default=os.environ.get("NEXUS_TLS") == "true")
    return parser


def _connect(given: argparse.Namespace) -> AsyncClient:
    tls = Tls(
        authorities=given.tls_ca,
        certificate_chain=given.tls_cert,
        private_key=given.tls_key,
        server_name=given.tls_server_name,
    )
    names_user = any(word.startswith("--user") for word in sys.argv[1:])
    token = "" if names_user else given.token_file or os.environ.get("NEXUS_TOKEN", "")
    user = "" if token else given.user or ""
    password = given.password_file or os.environ.get("NEXUS_PASSWORD", "")
    return AsyncClient(
        given.server,
        token=token,
        user=user,
        password=password if user else "",
        tls=tls if given.tls or tls != Tls() else None,
        timeout=given.timeout,
        database=given.database,
    )


async def _serve(given: argparse.Namespace) -> None:
    from nexus.mcp import http, tools

    async with _connect(given) as client:
        offered = tools.Tools(client, Bounds(given.max_rows, given.max_bytes), given.embed)
        server = tools.make_server(offered, allows_writes=given.allow_writes)
        if given.http:
            await http.serve(server, given.http, given.http_secret_file or "")
        else:
            await server.run_stdio_async()


def main() -> None:
    parser = _parser()
    given = parser.parse_args()
    if importlib.util.find_spec("mcp") is None:
        sys.exit("nexus-mcp needs the MCP SDK. Install nexus-graph[mcp].")
    is_public = given.http and not ipaddress.ip_address(given.http.getsockname()[0]).is_loopback
    if is_public and not given.http_secret_file:
        parser.error("other machines could connect to that address, so give --http-secret-file")
    try:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_serve(given))
    except NexusError as error:
        parser.error(str(error))

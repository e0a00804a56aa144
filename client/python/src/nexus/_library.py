"""The engine's C interface, nexus.h, through ctypes. Each function releases the GIL."""

import ctypes as c
import functools
import os
from collections.abc import Callable
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from typing import Any

DONE, MESSAGE, NOT_YET, FAILED = range(4)


class Reply(c.Structure):
    _fields_ = [("data", c.POINTER(c.c_char)), ("size", c.c_size_t), ("call", c.c_void_p)]


class Target(c.Structure):
    _fields_ = [
        ("engine", c.c_void_p),
        ("method", c.c_char_p),
        ("authorization", c.c_char_p),
        ("database", c.c_char_p),
        ("timeout_seconds", c.c_double),
    ]


def _folder() -> Path:
    if path := os.environ.get("NEXUS_LIBRARY_DIR"):
        return Path(path).absolute()
    package = find_spec("nexus_embedded")
    if package is None or package.origin is None:
        raise ImportError(
            "nexus.open needs the engine, which is the package nexus-graph-embedded. `make wheel` "
            "builds it. Install it, or name a build's lib folder in NEXUS_LIBRARY_DIR."
        )
    return Path(package.origin).parent


@functools.cache
def load_quick_query() -> Callable[..., Any]:
    """The function `run` of client/embedded/python/quick_query.cc."""
    path = str(_folder() / "_quick_query.abi3.so")
    loader = ExtensionFileLoader("_quick_query", path)
    run: Callable[..., Any] = loader.create_module(ModuleSpec(loader.name, loader, origin=path)).run
    return run


@functools.cache
def load() -> c.CDLL:
    library = c.CDLL(str(_folder() / "libnexus.so"))
    reply, handle = c.POINTER(Reply), c.c_void_p
    for name, result, arguments in [
        ("open", c.c_int, [c.POINTER(c.c_char_p), c.c_size_t, c.POINTER(handle), reply]),
        ("close", c.c_int, [handle, reply]),
        ("free", None, [handle]),
        ("start", c.c_int, [c.POINTER(Target), c.c_char_p, c.c_size_t, reply]),
        ("send", c.c_int, [handle, c.c_char_p, c.c_size_t, c.c_uint32]),
        ("receive", c.c_int, [handle, c.c_uint32, reply]),
        ("cancel", None, [handle]),
        ("release", None, [handle]),
    ]:
        function = getattr(library, f"nexus_{name}")
        function.restype, function.argtypes = result, arguments
    return library

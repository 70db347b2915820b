"""`ServerConfig` under its released name. It lives in inferability.server.config."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    # Looked up on use, so that importing this package never loads the layer above it.
    if name != "ServerConfig":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("inferability.server.config").ServerConfig

"""Inferability Lab: `python app.py`, the `inferability` command, or `gunicorn app:server`."""

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dash import Dash

    from inferability.server.config import ServerConfig


def create_app(config: "ServerConfig | None" = None) -> "Dash":
    """A new dashboard, set up from the environment unless `config` is given."""
    from inferability.server.config import ServerConfig
    from inferability.server.dashboard import build

    return build(config or ServerConfig.from_environment())


def __getattr__(name: str) -> Any:
    # The WSGI `server` is built on first use, so that the commands for scripts never load Dash.
    if name != "server":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()["server"] = server = create_app().server
    return server


def main(arguments: list[str] | None = None) -> int:
    from inferability.cli.parser import run

    return run(arguments)


if __name__ == "__main__":
    sys.exit(main())

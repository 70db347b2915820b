"""Puts the dashboard together."""

import ctypes
import os
import platform
import threading
from collections.abc import Callable
from contextvars import copy_context
from pathlib import Path

import plotly
from dash import Dash
from dash.fingerprint import build_fingerprint
from flask import Flask
from threadpoolctl import threadpool_limits

import layouts
from callbacks import pages, questions
from callbacks.cache.keys import digest_of_files
from callbacks.cache.store import Store
from inferability.server.classroom import routes as classroom
from inferability.server.config import ONE_THREAD, ServerConfig
from inferability.server.http import compression, guards, prefix, routes, static
from inferability.server.isolation import IsolatedDash, other_apps_hidden
from inferability.server.jobs.dispatcher import Dispatcher
from inferability.server.warming import warm
from layouts.shell import DESCRIPTION, NAME, index_page, shell

_ASSETS = Path(layouts.__file__).parent / "assets"
_M_ARENA_MAX = -8


def _share_the_machine() -> None:
    # Many visitors share few cores, and small products are slower on several threads anyway.
    threadpool_limits(1)
    os.environ.update(ONE_THREAD)  # for SciPy's own BLAS, which is loaded later
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each thread that has ever computed keeps a heap of its own.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


def build(config: ServerConfig, add_routes: Callable[[Flask], None] | None = None) -> Dash:
    _share_the_machine()
    with other_apps_hidden():
        app = _new_app(config)
        store = Store(config, app.server)
        dispatcher = Dispatcher(config, store)
        pages.register(app)
        questions.register(app, dispatcher)
        guards.register(app.server, config, app.csp_hashes())
        static.register(app, _ASSETS)
        compression.register(app.server)
        keeps_classes = classroom.register(app.server, config, store, app.config.assets_url_path)
        routes.register(app.server, store, keeps_classes, clustered=bool(config.redis_url))
        if add_routes:
            add_routes(app.server)
        prefix.register(app.server, config.path_prefix)
        # Dash sets itself up on its first request, which must come while other apps are hidden.
        copy_context().run(app.server.test_client().get, "/")
    if config.warm:
        threading.Thread(target=warm, args=(dispatcher,), daemon=True).start()
    return app


def _new_app(config: ServerConfig) -> Dash:
    assets_path = f"assets/{digest_of_files(_ASSETS.rglob('*.*'))[:12]}"
    plotly_path = build_fingerprint("package_data/plotly.min.js", plotly.__version__, 0)
    app = IsolatedDash(
        __name__,
        server=Flask(__name__, static_folder=None),  # type: ignore[arg-type]
        title=NAME,
        update_title=None,
        assets_folder=str(_ASSETS),
        assets_url_path=assets_path,
        assets_path_ignore=["js"],  # modules, which bridge.js imports as they are needed
        requests_pathname_prefix=config.path_prefix,
        routes_pathname_prefix="/",
        index_string=index_page(
            config.path_prefix,
            assets_path,
            f"_dash-component-suites/plotly/{plotly_path}",
            classes=config.max_classes > 0,
        ),
        meta_tags=[{"name": "description", "content": DESCRIPTION}],
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        shared_storage=None,
        enable_mcp=False,
        add_log_handler=False,
        on_error=guards.callback_failed,
    )
    app.layout = shell(config.path_prefix)
    return app

"""Keeps our app out of the way of another Dash app in the same process.

Dash holds `@dash.callback`s in module-level lists, which the first app to set itself up empties, and takes
the newest app for the current one. It has no public way to opt out, so this module alone reaches inside.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dash import Dash, _callback, _get_app, _get_paths, _pages

_lock = threading.RLock()


@contextmanager
def _set_aside(module: object, name: str, stand_in: object) -> Iterator[None]:
    with _lock:
        theirs = getattr(module, name)
        setattr(module, name, stand_in)
        try:
            yield
        finally:
            setattr(module, name, theirs)


@contextmanager
def other_apps_hidden() -> Iterator[None]:
    """Around the building of our app, up to and including its first request."""
    with (
        _set_aside(_callback, "GLOBAL_CALLBACK_MAP", {}),
        _set_aside(_callback, "GLOBAL_CALLBACK_LIST", []),
        _set_aside(_callback, "GLOBAL_INLINE_SCRIPTS", []),
        _set_aside(_get_app, "APP", None),
        _set_aside(_get_paths, "CONFIG", _get_paths.CONFIG),
        _set_aside(_pages, "CONFIG", _pages.CONFIG),
    ):
        yield


class IsolatedDash(Dash):
    def _generate_scripts_html(self) -> str:
        # Dash collects client-side callbacks anew for every page that it serves.
        with _set_aside(_callback, "GLOBAL_INLINE_SCRIPTS", []):
            return super()._generate_scripts_html()
